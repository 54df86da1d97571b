import numpy as np
import pandas as pd
import pytest

from memm._errors import MemmError
from memm.imaging.atlas._groups import memberships, regrouped
from memm.imaging.atlas._labels import Region, read_labels
from memm.imaging.atlas._mismatch import label_warnings
from memm.imaging.atlas._regions import atlas_regions
from memm.imaging.atlas._volume import VolumeAtlas
from memm.imaging.connectivity._edges import describe_edges, select_edges
from tests.imaging.study import LABELS, NAMES, label_volume, save

BRAINNETOME = [Region(f"area{label}", label) for label in range(1, 247)]


def members(regions, group):
    return [region for region in regions if group in memberships(region.groups)]


def edge_names(regions, **edges):
    return list(describe_edges(regions, select_edges(regions, edges))["name"])


@pytest.mark.parametrize(
    "text",
    [
        "index\tname\n0\tBackground\n12\tA9/46d_L\n3\tvCa_L\n",
        "Name,ID,colour\nvCa_L,3.0,red\nA9/46d_L,12.0,blue\n",
        "ROI Label,ROI Name,R\n3,vCa_L,1\n12,A9/46d_L,2\n",
        "#No. Name R G B A\n\n0  Unknown  0 0 0 0\n3   vCa_L \t255 0 0 0\n12 A9/46d_L 0 9 0 0\n",
        "3 vCa_L 2001\r\n12 A9/46d_L 2002\r\n\r\n",
        "3\tvCa_L\t2001\n12\tA9/46d_L\t2002\n",
        "3 vCa_L\n12 A9/46d_L\n",
        '12,"A9/46d_L"\n3,vCa_L\n',
        "vCa_L\n3 255 0 0 255\nA9/46d_L\n12 0 9 0 255\n",
    ],
    ids=["tsv", "csv", "roi", "freesurfer", "mricron", "tabs", "pairs", "bare csv", "workbench"],
)
def test_label_tables_in_every_format(tmp_path, text):
    (path := tmp_path / "labels.txt").write_bytes(text.encode())
    assert read_labels(str(path)) == [Region("vCa_L", 3), Region("A9/46d_L", 12)]


def test_names_with_spaces_numbers_and_repeats(tmp_path):
    (path := tmp_path / "labels.txt").write_text("1\tArea 4\n2\tFrontal pole\n5\tFrontal pole\n")
    names = [region.name for region in read_labels(str(path))]
    assert names == ["Area 4", "Frontal pole_2", "Frontal pole_5"]


@pytest.mark.parametrize(
    "text, message",
    [
        ("code,name\n7,aHIP-rh\n3,pHIP-rh\n", "needs the columns index and name"),
        ("index,name\n1,a\n1,b\n2,c\n", "label 1 has 2 rows"),
        ("index,name\n1.5,a\n2,b\n", "whole number"),
        ("index,name\n1,a\n2,\n3,c\n", "lacks a name"),
    ],
)
def test_faulty_label_tables(tmp_path, text, message):
    (path := tmp_path / "labels.csv").write_text(text)
    with pytest.raises(MemmError, match=message):
        read_labels(str(path))


def test_table_and_image_are_matched_by_value(study):
    volume = np.where(label_volume() > 0, label_volume() + 1e-5, np.nan).astype("f4")
    atlas = VolumeAtlas(str(save(volume[..., None], study.folder / "float.nii")))
    table = pd.DataFrame({"index": [5, *LABELS], "name": ["Absent", *NAMES]})[::-1]
    table.to_csv(study.labels, sep="\t", index=False)
    regions = atlas_regions(atlas, str(study.labels))
    assert [region.name for region in regions] == [*NAMES[:2], "Absent", *NAMES[2:]]
    assert [region.centre for region in regions[:3]] == [(20, 0, 0), (12, 0, 0), None]

    study.labels.write_text("".join(f"{k} region{k} 0 0 0 0\n" for k in range(100)))
    assert [region.label for region in atlas_regions(atlas, str(study.labels))] == LABELS
    study.labels.write_text("".join(f"{k} region{k}\n" for k in range(40)))
    with pytest.raises(MemmError, match="have no row, such as 40"):
        atlas_regions(atlas, str(study.labels))


def test_another_atlass_table_is_noticed(real_atlas, tmp_path):
    atlas, own = VolumeAtlas(str(real_atlas[0])), list(pd.read_csv(real_atlas[1], sep="\t")["name"])

    def warnings_for(names):
        path = tmp_path / "labels.txt"
        path.write_text("".join(f"{k} {name}\n" for k, name in enumerate(names, start=1)))
        return label_warnings(atlas, str(path))

    assert warnings_for(own) == []
    (larger,) = warnings_for(f"parcel{k}" for k in range(400))
    assert "only the first 132 of the label table's 400" in larger
    (reordered,) = warnings_for(own[32:] + own[:32])
    assert "other hemisphere" in reordered


def test_the_table_of_a_larger_atlas_reaches_the_report(study):
    study.add_people([1])
    study.labels.write_text(study.labels.read_text() + "41\tPons\tbrainstem\n")
    (warning,) = study.run({"within": ["subcortical"]}).summary["warnings"]
    assert "only the first 6" in warning


def test_an_interpolated_atlas_is_refused(study):
    with pytest.raises(MemmError, match="not whole numbers"):
        VolumeAtlas(str(save(label_volume() / 4, study.folder / "smooth.nii")))


def test_brainnetome_groups_give_the_known_counts():
    regions = regrouped(BRAINNETOME, "brainnetome")
    counts = {
        "touching": {"basal_ganglia": 2874, "subcortical": 8190},
        "within": {"subcortical": 630},
    }
    for selector, groups in counts.items():
        for group, count in groups.items():
            assert len(select_edges(regions, {selector: [group]})) == count
    assert len(select_edges(regions, {})) == 30135
    spans = {"mfg": (15, 28), "prg": (53, 64), "spl": (125, 134), "frontal": (1, 68)}
    spans |= {"temporal": (69, 124), "parietal": (125, 162), "occipital": (189, 210)}
    spans |= {"cortical": (1, 210), "basal_ganglia": (219, 230), "thalamus": (231, 246)}
    for group, (first, last) in spans.items():
        assert [r.label for r in members(regions, group)] == list(range(first, last + 1))
    nuclei = {"caudate": [219, 227], "pallidum": [221], "accumbens": [223], "putamen": [225, 229]}
    for group, left in nuclei.items():
        assert [r.label for r in members(regions, group)] == [k + i for k in left for i in (0, 1)]
    assert [r.label for r in members(regions, "left")] == list(range(1, 247, 2))


def test_schaefer_and_tian_groups_on_the_real_atlas(real_atlas):
    regions = regrouped(
        atlas_regions(VolumeAtlas(str(real_atlas[0])), str(real_atlas[1])), "schaefer_tian"
    )
    sizes = {"subcortical": 32, "basal_ganglia": 16, "striatum": 12, "thalamus": 8, "cortical": 100}
    assert {group: len(members(regions, group)) for group in sizes} == sizes
    assert len(members(regions, "left")) == len(members(regions, "right")) == 66
    assert all(region.centre[0] < 0 for region in members(regions, "left"))


def test_finer_schaefer_and_tian_names():
    names = ["17Networks_RH_ContB_IPL_1", "17Networks_LH_TempPar_2", "HIP-head-m1-rh", "PUT-VA-lh"]
    regions = regrouped([Region(name) for name in names], "schaefer_tian")
    first = [region.groups[0] for region in regions]
    assert first == ["control", "temporoparietal", "hippocampus", "basal_ganglia"]


@pytest.mark.parametrize("groups", ["brainnetome", "schaefer_tian"])
def test_shipped_groups_refuse_another_atlas(study, groups):
    with pytest.raises(MemmError, match=f"imaging.groups is {groups}, but"):
        regrouped(read_labels(str(study.labels)), groups)


def test_a_users_groups_mean_what_the_shipped_ones_do(study):
    regions = read_labels(str(study.labels))
    assert [r.name for r in members(regions, "basal_ganglia")] == NAMES[:2]
    assert [r.name for r in members(regions, "subcortical")] == NAMES[:4]
    assert len(edge_names(regions, touching=["basal_ganglia"], within=["Subcortical"])) == 10
    assert edge_names(regions, within=["motor", "Thalamus"]) == ["Thalamus--Motor"]
    with pytest.raises(MemmError, match="Did you mean basal_ganglia"):
        edge_names(regions, touching=["basal_gangila"])

    (path := study.folder / "groups.csv").write_text("name,group\nMotor,a\nVisual,a;b\nCaudate,b\n")
    assert edge_names(regrouped(regions, str(path)), within=["b"]) == ["Caudate--Visual"]


@pytest.mark.parametrize(
    "text",
    [
        "Visual--Caudate\nPutamen--Motor\nCaudate--Visual\n",
        "edge\nCaudate--Visual\nPutamen -- Motor\n",
        "Caudate,Visual\nMotor,Putamen\n",
        "2 40\n3 11\n",
        "weight\tRegion_1\tRegion_2\n0.1\tCaudate\tVisual\n0\tPutamen\tMotor\n",
        "name\tweight\nCaudate--Visual\t0.1\nPutamen--Motor\t0\n",
        "Pilot edges\n\nregion_1,region_2\nCaudate,Visual\nPutamen,Motor\n",
        "# from a pilot\nCaudate--Visual\nPutamen--Motor\n",
    ],
)
def test_edge_lists(study, text):
    (path := study.folder / "edges.txt").write_text(text)
    names = edge_names(read_labels(str(study.labels)), list=str(path))
    assert names == ["Caudate--Visual", "Putamen--Motor"]


@pytest.mark.parametrize("edge", ["Caudate--Pons", "Caudate--Caudate", "Caudate"])
def test_a_wrong_edge_is_named(study, edge):
    (path := study.folder / "edges.txt").write_text(f"Putamen--Motor\n{edge}\n")
    with pytest.raises(MemmError, match=f"1 of its 2 edges .* '{edge}'"):
        edge_names(read_labels(str(study.labels)), list=str(path))


def test_a_larger_or_mirrored_table_is_noticed(study):
    atlas = VolumeAtlas(str(study.atlas))  # x falls from +20 to -20 as the labels rise

    def warnings(names):
        study.labels.write_text("".join(f"{k} {name}\n" for k, name in names.items()))
        return " ".join(label_warnings(atlas, str(study.labels)))

    own = dict(zip(LABELS, ["a_R", "b_R", "c_R", "a_L", "b_L", "c_L"], strict=True))
    assert warnings(own) == ""
    assert "only the first 6 of the label table's 8" in warnings(own | {41: "d", 42: "e"})
    assert "4 regions, such as c_L, lie in the other" in warnings(
        dict(zip(LABELS[::-1], own.values(), strict=True))
    )


@pytest.mark.parametrize(
    "name, groups",
    [
        ("aPUT-rh", "putamen striatum basal_ganglia subcortical right"),
        ("pGP-lh", "pallidum basal_ganglia subcortical left"),
        ("THA-DP-lh", "thalamus subcortical left"),
        ("7Networks_LH_SalVentAttn_Med_1", "ventral_attention cortical left"),
        ("17Networks_RH_DefaultB_PFCd_1", "default_mode cortical right"),
    ],
)
def test_schaefer_and_tian_groups_go_by_name(name, groups):
    (region,) = regrouped([Region(name)], "schaefer_tian")
    assert memberships(region.groups) == set(groups.split())
