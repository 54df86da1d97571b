"""Write release/ from the memm that Python finds. It was run with commit dbc4b16 installed:

    python tests/compatibility/record_release.py

What it recorded is a promise to users, so never record over it to make a test pass.
"""

import json
import pickle
from pathlib import Path

import surface

import memm
from memm.settings._schema import config_schema, read_schema

FOLDER = Path(__file__).with_name("release")


def main():
    X, M, _, covariates = surface.example()
    objects = surface.fitted_objects()
    for name, thing in objects.items():
        (FOLDER / f"{name}.pickle").write_bytes(pickle.dumps(thing))
    scores = {
        "adaptive": objects["adaptive"].transform(X, M, covariates=covariates),
        "published": objects["published"].transform(X.to_numpy(), M.to_numpy()),
    }
    record = {
        "names": sorted(memm.__all__),
        "signatures": surface.signatures(),
        "commands": surface.commands(),
        "attributes": {name: surface.attributes(thing) for name, thing in objects.items()},
        "keys": {
            "config": surface.config_keys(config_schema()),
            "recipes": surface.config_keys(read_schema("recipes")),
            "simulation": surface.config_keys(read_schema("simulation")),
        },
        "first_scores": {name: [list(each[:5]) for each in pair] for name, pair in scores.items()},
        "stored_proportions": {
            name: objects[name].mediation_proportion for name in ("continuous", "binary")
        },
    }
    (FOLDER / "surface.json").write_text(json.dumps(record, indent=1) + "\n")


if __name__ == "__main__":
    main()
