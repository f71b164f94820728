"""The wheel, installed away from the checkout and used in an empty folder."""

import os
import subprocess
import sys
import sysconfig
import venv

from helpers import ROOT, read_csv


def test_the_wheel_works_in_an_empty_folder(tmp_path):
    def call(*command, **options):
        result = subprocess.run(command, capture_output=True, text=True, **options)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    venv.create(tmp_path / "env", symlinks=True)
    python, [packages] = tmp_path / "env/bin/python", tmp_path.glob("env/lib/*/site-packages")
    call(
        sys.executable,
        "-m",
        "pip",
        "--python",
        python,
        "install",
        "--no-deps",
        "--no-index",
        *tmp_path.glob("*.whl"),
    )
    # The dependencies are borrowed. A path in a .pth file does not bring the checkout along.
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    (tmp_path / "env/share").symlink_to(f"{sys.prefix}/share")

    def installed_files():
        return {path: path.stat().st_mtime for path in packages.rglob("*.*") if path.suffix != ".pyc"}

    before, folder = installed_files(), tmp_path / "empty"
    folder.mkdir()
    there = {"cwd": folder, "env": {name: x for name, x in os.environ.items() if name != "JOSEPHSON_OUTPUT"}}
    assert call(python, "-c", "import kernels; print(kernels.__file__)", **there).startswith(str(packages))
    program = tmp_path / "env/bin/josephson"
    call(program, "spectrum", "--network", "ring:10", "--t-final", "1e3", **there)
    call(program, "figures", "--only", "fig1", **there)  # from the runs in the wheel
    call(program, "figures", "--only", "tutorial", "--scale", "tiny", "--workers", "1", **there)

    assert len(list(folder.glob("data/runs/*.npz"))) == len(list(folder.glob("figures/spectra/*.png"))) == 1
    for name in "figures/fig1_spectra.pdf", "notebooks/fig1_spectra.ipynb", "figures/tiny/tutorial.png":
        assert (folder / name).exists()
    ours, theirs = (read_csv(root / "data/tables/fig1_spectra.csv") for root in (ROOT, folder))
    assert [row["rescaled"] for row in ours] == [row["rescaled"] for row in theirs]
    assert installed_files() == before
