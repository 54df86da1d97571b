"""memm relies on an internal of the `bgen` library. If this fails, see _bgen_offsets.py."""

from bgen import BgenReader
from numpy.testing import assert_allclose

from memm.genetics.formats.genotypes._bgen_offsets import VariantsByOffset
from tests.genetics.builders import write_genotypes


def test_a_variant_built_at_an_offset_is_the_one_that_the_library_iterates_to(small, tmp_path):
    path = str(write_genotypes(tmp_path / "g.bgen", small.sites, small.people))
    with BgenReader(path, delay_parsing=True) as reader:
        offsets = [variant.fileoffset for variant in reader]
    with BgenReader(path, delay_parsing=True) as reader:
        variants = VariantsByOffset(reader)
        assert variants.first_offset == offsets[0]
        for place in (7, 0, 31):
            variant, site = variants.at(offsets[place]), small.sites[place]
            assert (variant.rsid, variant.next_variant_offset) == (site.name, offsets[place + 1])
            assert_allclose(variant.alt_dosage, site.calls)
