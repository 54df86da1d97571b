from ._by_tissue import tissue_analyses as tissue_analyses
from ._load import (
    given_settings as given_settings,
    load_settings as load_settings,
    named_paths as named_paths,
)
from ._schema import config_schema as config_schema, read_schema as read_schema
from ._template import write_template as write_template
from ._yaml import read_yaml as read_yaml
