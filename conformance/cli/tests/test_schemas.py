"""Each data file is valid by the JSON Schema that its first line names."""

import json
import re

import pytest
import yaml
from jsonschema import Draft202012Validator, RefResolver

from program import ROOT

VECTORS = ROOT / "vectors"
SCHEMAS = {path.as_uri(): json.loads(path.read_text()) for path in sorted((VECTORS / "schema").glob("*.json"))}


def as_json(node):
    """JSON has only text for keys, where YAML also has numbers."""
    return json.loads(json.dumps(node))


def problems(path, document):
    named = re.match(r"# yaml-language-server: \$schema=(\S+)\n", path.read_text())
    assert named, "the first line names no schema"
    uri = (path.parent / named[1]).resolve().as_uri()
    validator = Draft202012Validator(SCHEMAS[uri], resolver=RefResolver(uri, SCHEMAS[uri], store=SCHEMAS))
    return [f"{error.json_path}: {error.message}" for error in validator.iter_errors(document)]


@pytest.mark.parametrize("uri", SCHEMAS, ids=lambda uri: uri.rpartition("/")[2])
def test_the_schema_is_valid(uri):
    assert list(Draft202012Validator(Draft202012Validator.META_SCHEMA).iter_errors(SCHEMAS[uri])) == []


@pytest.mark.parametrize("path", sorted(VECTORS.rglob("*.yaml")), ids=lambda path: str(path.relative_to(VECTORS)))
def test_the_file_is_valid_and_would_not_be_with_an_unknown_key(path):
    document = as_json(yaml.safe_load(path.read_text()))
    assert problems(path, document) == []
    assert problems(path, document | {"misspelt": 1}) != []
