from typing import get_type_hints, is_typeddict

from memm.genetics._settings import AnalysisSettings, GeneticsSettings
from memm.settings._schema import read_schema


def assert_same_keys(declared, schema):
    hints = get_type_hints(declared)
    assert hints.keys() == schema["properties"].keys()
    given = {key for key, part in schema["properties"].items() if "default" in part}
    assert declared.__required_keys__ == given | set(schema.get("required", []))
    for key, hint in hints.items():
        if is_typeddict(hint):
            assert_same_keys(hint, schema["properties"][key])


def test_the_typed_settings_equal_the_schema():
    parts = read_schema("genetics")["$defs"]
    assert_same_keys(GeneticsSettings, parts["data"])
    assert_same_keys(AnalysisSettings, parts["analysis"])
