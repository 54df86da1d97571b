"""Picking the GWAS rows that some model may want, by their ids and positions alone.

Both are looked up in tables of flags, which let about one row in a hundred through needlessly but
never hold back one that is wanted. Arrow's exact `is_in` would rebuild its table for every block.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from memm.genetics._names import CHROMOSOMES, chromosome_name
from memm.genetics.formats._variants import ModelVariant
from memm.genetics.formats.gwas._layouts import ID_PARTS

Block = dict[str, pa.Array]  # text, by the part that each column plays

_TABLE_BITS = 26
_HASHED_WORDS = 2  # of eight bytes: an rsid whole, or an id's chromosome and position
_LOW_BYTES = np.array([2 ** (8 * count) - 1 for count in range(9)], np.uint64)
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)  # Fibonacci hashing
_PLACE_IN_ID = r"(?i)^(?:chr)?(?P<chromosome>\d{1,2}|X|Y|MT?)[:_-](?P<position>\d{1,12})(?:[:_-]|$)"
_NO_POSITION = ("", ".", "NA", "#NA", None)


class RowFilter:
    def __init__(self, variants: Sequence[ModelVariant]) -> None:
        self.ids = pa.array([name for each in variants for name in each.names], pa.string())
        self.positions = np.array([each.position for each in variants if each.position], np.int64)
        self._id_flags, self._position_flags = np.zeros((2, 2**_TABLE_BITS), bool)
        self._id_flags[_hashes(self.ids)] = True
        shifts = [_shift(each.chromosome) for each in variants if each.position]
        for shift in (np.array(shifts, np.int64), _shift(None)):  # a row may name no chromosome
            self._position_flags[(self.positions + shift) & (2**_TABLE_BITS - 1)] = True

    def wanted(self, block: Block) -> np.ndarray:
        """Also the rows at each chromosome's ends, which show how far the file reaches."""
        ids = [_trimmed(block[part]) for part in ID_PARTS if part in block]
        wanted = np.zeros(len(next(iter(block.values()))), bool)
        for column in ids:
            wanted |= self._named(column)
        if "position" in block:
            wanted |= self._placed(block.get("chromosome"), block["position"])
        else:
            for column in ids:
                rows = _bools(pc.invert(pc.starts_with(column, "rs")))
                if rows.all():
                    wanted |= self._placed(*places_in(column))
                elif rows.any():
                    wanted[rows] |= self._placed(*places_in(column.filter(rows)))
        wanted[:1] = True  # an example for messages
        return wanted

    def _named(self, ids: pa.Array) -> np.ndarray:
        named = self._id_flags[_hashes(ids)]
        for separator in ";,":
            if _holds(ids, separator):
                rows = np.flatnonzero(_bools(pc.match_substring(ids, separator)))
                split = pc.split_pattern(ids.take(rows), separator)
                hits = self._id_flags[_hashes(split.flatten())]
                named[rows[pc.list_parent_indices(split).to_numpy()[hits]]] = True
        return named

    def _placed(self, chromosomes: pa.Array | None, text: pa.Array) -> np.ndarray:
        try:
            positions, odd = pc.cast(text, pa.int64()).fill_null(0).to_numpy(), None
        except pa.ArrowInvalid:  # missing values, repeated headers, or R's 1e+06
            odd = ~_bools(pc.ascii_is_decimal(text)) | _bools(
                pc.greater(pc.binary_length(text), 12)
            )
            positions = pc.cast(pc.if_else(pa.array(odd), "0", text), pa.int64()).to_numpy()
        wanted = np.zeros(len(positions), bool)
        for rows in _rows_by_value(chromosomes, len(positions)):
            if len(rows := rows[positions[rows] > 0]):
                own = positions[rows]
                shift = _shift(None if chromosomes is None else chromosomes[rows[0]].as_py())
                wanted[rows] = self._position_flags[(own + shift) & (2**_TABLE_BITS - 1)]
                wanted[rows[[own.argmin(), own.argmax()]]] = True
        if odd is not None:  # a closer look will read these, or refuse them
            wanted |= odd & ~_bools(pc.is_in(text, pa.array(_NO_POSITION, pa.string())))
        return wanted


def places_in(ids: pa.Array) -> tuple[pa.Array, pa.Array]:
    """The chromosome and position, as text, in ids such as 15:123:A:G; null where there is none."""
    offsets, data = _buffers(ids)
    colons = np.flatnonzero(data[offsets[0] : offsets[-1]] == ord(":")) + offsets[0]
    if len(colons) == 3 * len(ids) > 0:  # far quicker than the pattern: cut the text anew
        first, second, third = colons.reshape(-1, 3).T
        if (first >= offsets[:-1]).all() and (third < offsets[1:]).all():
            cuts = np.append(np.column_stack([offsets[:-1], first, first + 1, second]), offsets[-1])
            buffers = [None, pa.py_buffer(cuts.astype(np.int32)), ids.buffers()[2]]
            parts = pa.Array.from_buffers(pa.string(), 4 * len(ids), buffers)
            starts = np.arange(0, len(parts), 4)
            if pc.all(pc.ascii_is_decimal(positions := parts.take(starts + 2))).as_py():
                return parts.take(starts), positions
    found = pc.extract_regex(ids, _PLACE_IN_ID)
    return pc.struct_field(found, "chromosome"), pc.struct_field(found, "position")


@lru_cache(maxsize=256)
def _shift(chromosome: str | None) -> int:
    """Keeps the chromosomes' positions apart in one table."""
    name = chromosome_name(chromosome)
    return 1_000_003 * (1 + CHROMOSOMES.index(name)) if name in CHROMOSOMES else 0


def _rows_by_value(text: pa.Array | None, count: int) -> list[np.ndarray]:
    if text is None or text[1:].equals(text[:-1]):
        return [np.arange(count)]
    codes = text.fill_null("").dictionary_encode().indices.to_numpy()
    order = np.argsort(codes, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)


def _buffers(text: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """Where each string starts (and the last ends), and their bytes."""
    _, offsets, data = text.buffers()
    starts = np.frombuffer(offsets, np.int32, len(text) + 1, 4 * text.offset)
    return starts, np.frombuffer(data or b"", np.uint8)


def _hashes(text: pa.Array) -> np.ndarray:
    offsets, data = _buffers(text)
    padded = np.concatenate([data, np.zeros(8 * _HASHED_WORDS, np.uint8)])
    word_at = np.ndarray(len(padded) - 7, "<u8", padded, strides=(1,))
    lengths, hashes = np.diff(offsets), np.zeros(len(text), np.uint64)
    for start in range(0, 8 * _HASHED_WORDS, 8):
        hashes ^= word_at[offsets[:-1] + start] & _LOW_BYTES[(lengths - start).clip(0, 8)]
        hashes *= _GOLDEN_RATIO
    return (hashes >> np.uint64(64 - _TABLE_BITS)).view(np.int64)


def _bools(mask: pa.Array) -> np.ndarray:
    return mask.fill_null(False).to_numpy(zero_copy_only=False)


def _holds(text: pa.Array, character: str) -> bool:
    return bool((_buffers(text)[1] == ord(character)).any())


def _trimmed(text: pa.Array) -> pa.Array:
    return pc.ascii_trim_whitespace(text) if _holds(text, " ") else text
