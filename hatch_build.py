"""Put the notebooks and the stored runs inside the wheel's package. An editable install needs neither."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

BUNDLED = {"notebooks/*.py": "notebooks", "notebooks/*.csv": "notebooks", "data/runs/*.npz": "runs"}


class Bundle(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version != "editable":
            for pattern, folder in BUNDLED.items():
                for path in Path(self.root).glob(pattern):
                    build_data["force_include"][str(path)] = f"josephson/{folder}/{path.name}"
