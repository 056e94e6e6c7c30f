"""`bb1 vectors --tables` with H, s and N0 beside the tables, which give the set a loss."""

import numpy as np
import pytest
import scipy.io

import bb1
from model.vectors.exports.export_sets import make_set, manifest

COUNT = 40
PROFILES = {
    "fast": ("fast", {"antennas": 5}),
    "stream": ("stream", {"antennas": 5}),
    "realtime": ("realtime", {"antennas": 5}),
    "chip": ("realtime", {"antennas": 5, "factor": "engine"}),
}


class Team:
    """A set of ours, and its tables as a team's arrays."""

    def __init__(self, kind, folder):
        self.name, self.settings = PROFILES[kind]
        self.ours = make_set(folder / "ours", self.name, COUNT, "--no-directed", **self.settings)
        self.loss = manifest(self.ours)["summary"]["mse_loss_db"]
        H, s, n0 = (np.load(self.ours / f"{name}.npy") for name in ("H", "s", "n0"))
        found = bb1.quantize(H, s, n0, bb1.load_profile(self.name, **self.settings))
        names = {"R": "r", "v": "v", "start": "start", "order": "order", "M": "m", "symbols": "s"}
        names |= {"shift": "shift", "beta": "beta"}
        if kind == "chip":
            names = {"h_words": "h", "d": "d", "gain": "gain", "symbols": "s", "beta": "beta"}
        self.arrays = {"H": H, "s": s, "N0": n0}
        for name, attribute in names.items():
            tables = [getattr(one, attribute) for one in found]
            if tables[0] is not None:
                self.arrays[name] = np.array([getattr(table, "val", table) for table in tables])

    def give(self, cli, folder, suffix="npz", **changes):
        """The command's outcome, and the loss of the set that it wrote. None leaves an array out."""
        arrays = {name: array for name, array in (self.arrays | changes).items() if array is not None}
        path = folder / f"tables.{suffix}"
        if suffix == "mat":
            scipy.io.savemat(path, {name: np.moveaxis(array, 0, -1) for name, array in arrays.items()})
        else:
            np.savez(path, **arrays)
        options = [f"--set={key}={value}" for key, value in self.settings.items()]
        done = cli("vectors", "--profile", self.name, *options, "--tables", path, "--out", folder / "set")
        assert done.status == 0, done.err
        return done, manifest(folder / "set")["summary"].get("mse_loss_db")


@pytest.fixture(scope="module")
def teams(tmp_path_factory):
    return {kind: Team(kind, tmp_path_factory.mktemp(kind)) for kind in PROFILES}


def judged(cli, folder, *options):
    return cli("check", folder, "--results", folder / "expected.hex", "--level=loss", *options)


@pytest.mark.parametrize("suffix", ["npz", "mat"])
@pytest.mark.parametrize("kind", PROFILES)
def test_our_own_tables_have_our_own_loss(kind, suffix, teams, cli, tmp_path):
    team = teams[kind]
    done, loss = team.give(cli, tmp_path, suffix)
    assert loss == team.loss and f"{loss:.4f} dB" in done.out and not done.err
    assert cli("check", tmp_path / "set").status == 0
    theirs, ours = judged(cli, tmp_path / "set"), judged(cli, team.ours)
    assert theirs.status == 0 and theirs.out.splitlines()[1:4] == ours.out.splitlines()[1:4]


def test_a_coarse_factorization_loses_more_and_fails_the_limit(teams, cli, tmp_path):
    team = teams["stream"]
    coarse = (team.arrays["R"] // 32) * 32
    _, loss = team.give(cli, tmp_path, R=np.where(np.eye(10), np.maximum(coarse, 1), coarse))
    assert loss > team.loss + 0.2
    assert judged(cli, tmp_path / "set").status == 1


def test_without_beta_each_vector_has_its_best_and_the_reports_say_so(teams, cli, tmp_path):
    team = teams["realtime"]
    done, loss = team.give(cli, tmp_path, beta=None)
    assert 0 <= loss < team.loss and "each vector's best" in done.out
    report = judged(cli, tmp_path / "set").out
    assert "each vector's best" in report and f"{loss:.4f} dB" in report
    assert team.give(cli, tmp_path, beta=2 * team.arrays["beta"])[1] > team.loss + 3


def test_one_channel_may_stand_for_all(teams, cli, tmp_path):
    team = teams["realtime"]
    first = {name: array[:14] for name, array in team.arrays.items()}
    shared = {name: first[name][0] for name in ("H", "N0", "beta")}
    assert team.give(cli, tmp_path, **(first | shared))[1] == team.give(cli, tmp_path, **first)[1] > 0


def test_the_mat_export_keeps_the_channels_and_beta(teams, cli, tmp_path):
    teams["realtime"].give(cli, tmp_path)
    assert cli("export", tmp_path / "set", "--format=mat", "--out", tmp_path / "mat").status == 0
    stored = scipy.io.loadmat(tmp_path / "mat" / "vectors.mat")
    for name in ("H", "beta"):
        assert np.array_equal(np.moveaxis(stored[name], -1, 0).squeeze(), teams["realtime"].arrays[name])


@pytest.mark.parametrize(
    ("name", "spoil", "cause"),
    [
        ("N0", lambda _: None, "it has H and s, but not all of H, s and N0"),
        ("order", lambda _: None, "it has no `order`"),
        ("H", lambda H: H.transpose(0, 2, 1), "H is 40 x 5 x 3"),
        ("H", lambda H: H[:3], "H is 3 x 3 x 5"),
        ("H", lambda H: H * np.nan, "NaN and Inf are not allowed"),
        ("H", lambda _: np.array("a channel"), "not numbers"),
        ("s", lambda s: s[1:], "not the symbols of 40 vectors"),
        ("s", lambda s: s[:, :2], "it must be 40 x 2 x 5"),
        ("N0", lambda n0: 0 * n0, "n0 must be real and above 0"),
        ("beta", lambda beta: -beta, "beta must be real, finite and above 0"),
    ],
)
def test_channels_that_cannot_be_used_give_a_warning_and_no_loss(name, spoil, cause, teams, cli, tmp_path):
    team = teams["realtime"]
    done, loss = team.give(cli, tmp_path, **{name: spoil(team.arrays[name])})
    assert loss is None and cause in done.err and "no loss" in done.err
    assert (tmp_path / "set" / "expected.hex").read_bytes() == (team.ours / "expected.hex").read_bytes()
    assert judged(cli, tmp_path / "set").status == 2


@pytest.mark.parametrize("kind", ["fast", "stream"])
def test_a_mix_up_is_pointed_out(kind, teams, cli, tmp_path):
    team = teams[kind]
    for mixed in ({"order": team.arrays["order"].argsort()}, {"H": team.arrays["H"].conj()}):
        assert "R does not look like a factor of H" in team.give(cli, tmp_path, **mixed)[0].err


@pytest.mark.slow
def test_an_engine_is_simulated_on_them_at_level_loss(teams, cli, tmp_path, need):
    need("iverilog")
    few = {name: array[:3] for name, array in teams["fast"].arrays.items()}
    _, loss = teams["fast"].give(cli, tmp_path, **few)
    done = cli("sim", tmp_path / "set", "--level=loss", "--simulator=icarus", "--quick")
    assert done.status == 0 and f"the loss in MSE is {loss:.4f} dB" in done.out, done.out + done.err
