"""Takes the model with the lowest error. Its summary is what the person who approves will see."""
import json
import shutil
import sys
from pathlib import Path

models, out = Path(sys.argv[1]), Path(sys.argv[2])
errors = {folder: json.loads((folder / "summary.json").read_text())["rmse"] for folder in sorted(models.iterdir())}
best = min(errors, key=errors.get)
shutil.copy(best / "model.json", out)
(out / "summary.json").write_text(json.dumps({"model": best.name, "rmse": errors[best]}))
