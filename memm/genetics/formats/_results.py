"""Tables of TWAS results, as MetaXcan's programs and FUSION write them."""

import numpy as np
import pandas as pd

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import find_column, listed, read_header, read_table, to_numbers
from memm.genetics.formats.weights._fusion_index import fusion_gene_id


def result_columns(path: PathLike) -> dict[str, str]:
    names = read_header(path)
    is_fusion = find_column(names, "TWAS.P") is not None
    found = {
        "gene": find_column(names, "gene", "gene_id", *["ID"] * is_fusion),
        "p": find_column(names, "pvalue", "p_value", "TWAS.P"),
        "z": find_column(names, "zscore", "TWAS.Z"),
        "symbol": find_column(names, "gene_name", "symbol"),
        "n": find_column(names, "n_samples"),  # S-MultiXcan's `n` counts tissues
        "df": find_column(names, "n_used", "n_indep"),
        "file": find_column(names, *["FILE"] * is_fusion),
        "uncalibrated": find_column(names, "uncalibrated_zscore", "uncalibrated_pvalue"),
    }
    if not found["gene"] or not found["p"]:
        raise input_error(
            path,
            f"lacks the column `gene` or `pvalue`; it has {listed(names, 12, quote=False)}.",
            "Give the result table of PrediXcan, MultiXcan, S-PrediXcan, S-MultiXcan or FUSION.",
        )
    return {part: name for part, name in found.items() if name}


def read_results(path: PathLike) -> pd.DataFrame:
    """Give `gene`, `symbol`, `p`, `p_text`, `z`, `n`, `df`, and whether a row is `calibrated`."""
    columns = result_columns(path)
    text = read_table(path, list(columns.values())).set_axis(list(columns), axis="columns")
    text = text[text["gene"].notna() & (text["gene"] != columns["gene"])]  # a repeated header
    table = pd.DataFrame({"gene": text["gene"].astype(str), "p_text": text["p"].astype(str)})
    for part in ("p", "z", "n", "df"):
        table[part] = to_numbers(text[part].rename(columns[part]), path) if part in text else np.nan
    if (outside := (table["p"] < 0) | (table["p"] > 1)).any():
        cause = f"has the p-value {table['p_text'][outside].iloc[0]}."
        raise input_error(path, cause, "Give p-values between 0 and 1, not their logarithms.")
    table["symbol"] = text.get("symbol")
    if "file" in text:
        ids = [
            fusion_gene_id(name, str(file))
            for name, file in zip(table["gene"], text["file"], strict=True)
        ]
        table = table.assign(gene=ids, symbol=table["gene"].where(table["gene"] != ids))
    return table.assign(calibrated="uncalibrated" in text)
