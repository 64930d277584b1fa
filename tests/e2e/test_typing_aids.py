"""What helps with typing: the schema and the shell's completion."""
import json
import os
import subprocess

import jsonschema
import pytest
import yaml

from rig.gateway import BUILD, ROOT, regbridge

PLANT = """
    ports: {com: {serial: /dev/ttyS0}}
    devices: {room: {adapter: saia-d290, port: com, unit: 1}}
    """


def test_the_schema_takes_the_examples_and_finds_mistakes():
    schema = json.loads(regbridge("schema").stdout)
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    for file in [*(ROOT / "config").glob("*.yaml"), None]:
        validator.validate(json.loads(json.dumps(yaml.safe_load(file.read_text() if file else PLANT))))
    for old, new in [("unit: 1", "unit: 1, timout: 1s"), ("saia-d290", "saia"), ("unit: 1", "unit: 1, timeout: 5")]:
        assert not validator.is_valid(yaml.safe_load(PLANT.replace(old, new)))


@pytest.mark.parametrize("line, offered", [
    ("regbridge sc", ["scan", "schema"]),
    ("regbridge run --s", ["--simulate"]),
    ("regbridge map config/demo.yaml --format c", ["csv"]),
    ("regbridge get config/demo.yaml room.te", ["room.temperature"]),
    ("regbridge get config/custom.yaml inputs.6.an", ["inputs.6.analog"]),
    ("regbridge check config/dem", ["config/demo.yaml"]),
])
def test_bash_completes(line, offered):
    script = (f"source packaging/completion.bash; COMP_WORDS=({line}); COMP_CWORD={line.count(' ')}; "
              "_regbridge; echo ${COMPREPLY[*]}")
    result = subprocess.run(["bash", "-c", script], cwd=ROOT, capture_output=True, text=True,
                            env={"PATH": f"{BUILD}:{os.environ['PATH']}"})
    assert sorted(result.stdout.split()) == offered
