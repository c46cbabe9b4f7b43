"""The shared parts of the DE algorithms, on cases that can be checked by hand."""

import importlib.util
import itertools
import math

import numpy as np
import pytest
from Cython.Build import cythonize
from scipy import stats
from setuptools import Distribution, Extension

from cython_core import _simd
from cython_core.de import memory
from cython_core.de.archive import Archive
from cython_core.de.sampling import Random, RankSampler
from cython_core.function import BatchFunction
from cython_core.objective import Objective
from cython_core.population import Population

pytestmark = pytest.mark.xdist_group("probes")  # so that they are compiled once
UNLIKELY = 1e-4


@pytest.fixture(scope="module")
def probes(tmp_path_factory, root):
    folder = str(tmp_path_factory.mktemp("probes"))
    extension = Extension(
        "probes",
        [str(root / "tests/core/probes.pyx")],
        include_dirs=[str(root / "cython_core/simd")],
        extra_compile_args=["-O0", "-g0", "-ffp-contract=off"],
    )
    modules = cythonize(extension, build_dir=folder, include_path=[str(root)], quiet=True)
    build = Distribution({"ext_modules": modules}).get_command_obj("build_ext")
    build.build_lib = build.build_temp = folder
    build.ensure_finalized()
    build.run()
    spec = importlib.util.spec_from_file_location("probes", build.get_ext_fullpath("probes"))
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture
def random():
    return Random(np.random.default_rng(0))


def box(dim, half_width=10):
    return Objective(BatchFunction(lambda x: x[:, 0], dim), -half_width, half_width, 10**6)


def assert_frequencies(drawn, weights):
    weights = np.array(weights, float)
    counts = np.bincount(drawn, minlength=len(weights))
    assert not counts[weights == 0].any()
    expected = weights[weights > 0] / weights.sum() * len(drawn)
    assert len(expected) == 1 or stats.chisquare(counts[weights > 0], expected).pvalue > UNLIKELY


class TestSampling:
    def test_uniform_draws_are_xoshiro256_plus_plus(self, probes, isa):
        def rotate(x, n):
            return x << np.uint64(n) | x >> np.uint64(64 - n)

        s = np.random.default_rng(0).bit_generator.random_raw(32).reshape(4, 8)
        expected = []
        for _ in range(32):
            expected += ((rotate(s[0] + s[3], 23) + s[0]) >> np.uint64(12)).tolist()
            s = [s[0] ^ s[3] ^ s[1], s[0] ^ s[1] ^ s[2], s[0] ^ s[2] ^ s[1] << np.uint64(17),
                 rotate(s[1] ^ s[3], 45)]  # fmt: skip
        drawn = probes.draws(Random(np.random.default_rng(0)), 0, 256)[::-1]
        assert drawn.tolist() == [(k + 0.5) / 2**52 for k in expected]

    @pytest.mark.parametrize(
        ("law", "distribution"),
        list(enumerate([stats.uniform, stats.norm, stats.cauchy, stats.truncexpon(3, 0, 1 / 3)])),
    )
    def test_draws_follow_their_law(self, probes, random, law, distribution):
        assert stats.kstest(probes.draws(random, law, 200_000), distribution.cdf).pvalue > UNLIKELY

    def test_a_cauchy_draw_is_the_tangent_of_a_uniform_one(self, probes):
        uniform, cauchy = (probes.draws(Random(np.random.default_rng(1)), k, 9999) for k in (0, 2))
        np.testing.assert_allclose(cauchy, np.tan(np.pi * (uniform - 0.5)), rtol=2e-9)

    def test_scales_are_redrawn_when_negative_and_capped_at_one(self, probes, random):
        scales, law = probes.scales(random, 0.3, 100_000), stats.cauchy(0.3, 0.1)
        assert scales.min() > 0
        assert scales.max() == 1
        edges = [0, 0.1, 0.3, 0.5, 1, np.inf]
        assert_frequencies(np.digitize(scales, edges[1:-1]), np.diff(law.cdf(edges)))

    def test_rates_are_clipped_and_zero_from_a_collapsed_cell(self, probes, random):
        assert np.mean(probes.rates(random, 1.0, 10_000) == 1) == pytest.approx(0.5, abs=0.02)
        assert np.mean(probes.rates(random, 0.0, 10_000) == 0) == pytest.approx(0.5, abs=0.02)
        assert not probes.rates(random, -0.01, 1000).any()

    @pytest.mark.parametrize(
        ("pressure", "top", "weights"),
        [
            (1, 5, [5, 4, 3, 2, 1]),
            (3, 5, [13, 10, 7, 4, 1]),
            (0, 5, [1, 1, 1, 1, 1]),
            (1, 2, [5, 4, 0, 0, 0]),
            (0.5, 3, [3, 2.5, 2, 0, 0]),
            (0, 2, [1, 1, 0, 0, 0]),
        ],
    )
    def test_ranks_are_drawn_by_linear_weights(self, probes, random, isa, pressure, top, weights):
        sampler = RankSampler(random, pressure)
        assert_frequencies(probes.ranked_slots(sampler, range(5), top, 50_000), weights)

    def test_ranks_lead_to_slots_and_taken_slots_are_redrawn(self, probes, random):
        slots = probes.ranked_slots(RankSampler(random, 1), [3, 0, 2, 1], 4, 20_000, 0, 2)
        assert_frequencies(slots, [0, 1, 0, 4])

    def test_exp_is_accurate_down_to_underflow(self, isa):
        for x in np.linspace(-700, 700, 2001):
            assert _simd.exp(x) == pytest.approx(math.exp(x), rel=5e-16, abs=0)
        assert (_simd.exp(-745), _simd.exp(-746), _simd.exp(710)) == (5e-324, 0, math.inf)


class TestMemory:
    # The Lehmer means: F = (1*.04 + 3*.36) / (1*.2 + 3*.6) = 0.56; CR = (.01 + .27) / 1 = 0.28.
    SUCCESSES = ((0.2, 0.1, 1.0), (0.6, 0.3, 3.0))

    @pytest.mark.parametrize(
        ("kind", "scale", "rate"),
        [
            (memory.Memory, 0.56, 0.28),
            (memory.JsoMemory, 0.43, 0.54),
            (memory.RspMemory, 0.43, 0.54),
            (memory.RdeMemory, 0.56, 0.54),
            (memory.RotatingMemory, 0.56, 0.28),
        ],
    )
    def test_one_cell_takes_the_weighted_lehmer_means(self, probes, kind, scale, rate):
        scales, rates = probes.learn(kind(3, 0.3, 0.8), self.SUCCESSES)
        assert scales[:2] + rates[:2] == pytest.approx([scale, 0.3, rate, 0.8])

    def test_srtde_starts_at_one_and_returns_to_it_without_gains(self, probes):
        cells = memory.SrtdeMemory(1)
        assert np.ravel(probes.learn(cells, self.SUCCESSES)) == pytest.approx([0.56, 0.64])
        assert np.ravel(probes.learn(cells, [(0.2, 0.1, 0)])) == pytest.approx([1, 0.82])

    def test_the_position_advances_only_after_a_success(self, probes):
        cells = memory.Memory(2, 0.5, 0.5)
        assert probes.learn(cells, [])[0] == [0.5, 0.5]
        seen = [probes.learn(cells, [(scale, 0.5, 1)])[0] for scale in (0.25, 1, 0.125)]
        assert seen == [[0.25, 0.5], [0.25, 1], [0.125, 1]]

    def test_rde_takes_a_half_when_all_successes_are_ties(self, probes):
        assert probes.learn(memory.RdeMemory(1, 0.3, 0.8), [(0.9, 0.9, 0)]) == ([0.5], [0.65])

    @pytest.mark.parametrize(
        ("kind", "collapsed", "later"),
        [(memory.Memory, -1, 0.5), (memory.RdeMemory, -1, -1), (memory.JsoMemory, -0.1, 0.2)],
    )
    def test_a_collapsed_rate_recovers_except_in_rde(self, probes, kind, collapsed, later):
        cells = kind(2, 0.3, 0.8)
        seen = [probes.learn(cells, [(0.5, rate, 1)])[1][0] for rate in (0, 0.5, 0.5)]
        assert seen == pytest.approx([collapsed, collapsed, later])

    @pytest.mark.parametrize(
        ("kind", "weights"),
        [(memory.Memory, [1, 0]), (memory.JsoMemory, [4, 1]), (memory.RdeMemory, [5, 1])],
    )
    def test_the_fixed_pair_has_its_share_of_draws(self, probes, random, kind, weights):
        cells = kind(5, 0.3, 0.8)
        for _ in range(5):
            probes.learn(cells, self.SUCCESSES)
        is_fixed = [int(pair == (0.9, 0.9)) for pair in probes.centres(cells, random, 20_000)]
        assert_frequencies(is_fixed, weights)

    def test_the_printed_rule_uses_one_cell_per_generation(self, probes, random):
        cells, used = memory.RotatingMemory(3, 0.25, 0.75), []
        for successes in ([(0.5, 0.5, 1)], [], [(1, 1, 1)], []):
            used.append(set(probes.centres(cells, random, 20)))
            probes.learn(cells, successes)
        assert used == [{(0.25, 0.75)}, {(0.25, 0.75)}, {(0.9, 0.9)}, {(0.5, 0.5)}]


class TestPopulation:
    @staticmethod
    def filled(probes, population, values, operation="append"):
        for value in values:
            probes.change(population, operation, value)
        probes.ranking(population)
        return population

    def test_the_earliest_of_the_worst_goes_and_survivors_keep_their_order(self, probes):
        population = self.filled(probes, Population(5, 3), [2, 9, 1, 9, 5])
        probes.change(population, "drop_worst", 4)
        points, values = population.members()
        assert values.tolist() == points[:, 2].tolist() == [2, 1, 9, 5]
        assert probes.ranking(population) == [1, 0, 3, 2]

    @pytest.mark.parametrize("seed", range(5))
    def test_the_mended_ranking_is_always_sorted(self, probes, isa, seed):
        rng = np.random.default_rng(seed)
        population, model = Population(70, 2), []
        for _ in range(100):
            for value in rng.choice([*range(30), np.inf], rng.integers(25)):
                slot = rng.integers(len(model) + 8)
                if slot < len(model):
                    probes.change(population, "put", slot, value)
                    model[slot] = value
                elif len(model) < 70:
                    probes.change(population, "append", value)
                    model.append(value)
            is_sorted = rng.random() < 0.1
            probes.ranking(population, sort=is_sorted)
            model = sorted(model) if is_sorted else model
            size, operation = max(0, len(model) - 1), rng.choice(["drop_worst", "truncate"])
            probes.change(population, operation, size)
            if model:
                model.pop(np.argmax(model) if operation == "drop_worst" else -1)
            points, values = population.members()
            assert values.tolist() == points[:, 1].tolist() == model
            order = probes.ranking(population)
            assert sorted(order) == list(range(len(model)))
            assert values[order].tolist() == sorted(model)

    def test_a_full_archive_overwrites_uniformly(self, probes, random):
        archive, slots = self.filled(probes, Archive(3, 1, random), [1, 2, 3], "add"), []
        assert archive.members()[1].tolist() == [1, 2, 3]
        for value in range(10, 3010):
            probes.change(archive, "add", value)
            slots.append(archive.members()[1].argmax())
        assert_frequencies(slots, [1, 1, 1])

    def test_an_overfull_archive_loses_its_last_entries(self, probes, random):
        archive = self.filled(probes, Archive(4, 1, random), [7, 9, 1, 2], "add")
        probes.change(archive, "set_capacity", 2)
        assert archive.members()[1].tolist() == [7, 9]
        assert self.filled(probes, Archive(0, 1, random), [1], "add").size == 0


@pytest.mark.usefixtures("isa")
class TestVariation:
    POINTS = ([1, 2, -3], [3, 6, -9], [5, 9, -8], [1, -9, 4])  # base, guide, added, subtracted

    def test_the_mutant_adds_two_scaled_differences(self, probes):
        trials, _ = probes.build(box(3, 100), self.POINTS, guide_scale=0.25)
        assert trials.tolist() == [[1 + 0.5 + 2, 2 + 1 + 9, -3 - 1.5 - 6]]

    def test_repair_goes_halfway_from_the_parent_to_the_bound(self, probes):
        for confines in (True, False):
            trials, _ = probes.build(box(3), self.POINTS, confines=confines)
            assert trials.tolist() == [[4, (10 + 2) / 2, (-10 - 3) / 2]]

    def test_repair_by_redrawing_is_uniform_and_touches_only_what_is_outside(self, probes):
        trials, _ = probes.build(box(3), self.POINTS, n=5000, redraws=True)
        assert (trials[:, 0] == 4).all()
        assert stats.kstest(trials[:, 1:].ravel(), stats.uniform(-10, 20).cdf).pvalue > UNLIKELY

    def test_a_rate_of_zero_takes_the_forced_coordinate_alone(self, probes):
        trials, taken = probes.build(box(3, 100), self.POINTS, n=100, rate=0, forced=1)
        assert trials.tolist() == [[1, 13, -3]] * 100
        assert taken.tolist() == [1 / 3] * 100

    def test_coordinates_cross_over_independently_at_the_rate(self, probes):
        points = np.outer([0, 2, 0, 0], np.ones(43))
        trials, taken = probes.build(box(43), points, n=20_000, rate=0.3, forced=42)
        assert np.array_equal(taken, trials.mean(axis=1))
        assert trials[:, 42].all()
        assert np.abs(trials[:, :42].mean(axis=0) - 0.3).max() < 0.015
        assert np.abs(np.corrcoef(trials[:, :42].T) - np.eye(42)).max() < 0.035

    @pytest.mark.parametrize("share", [1, 0.2])
    def test_jumps_move_inherited_coordinates_by_a_scaled_cauchy_step(self, probes, share):
        trials, _ = probes.build(
            box(3, 1000), self.POINTS, n=10_000, rate=0, jump=(0.1, share), confines=False
        )
        steps = (trials[:, 1:] - [2, -3]).ravel()
        assert (trials[:, 0] == 4).all()
        assert np.mean(steps != 0) == pytest.approx(share, abs=0.015)
        assert stats.kstest(steps[steps != 0], stats.cauchy(0, 1).cdf).pvalue > UNLIKELY

    @pytest.mark.parametrize("redraws", [False, True])
    def test_as_published_an_inherited_coordinate_stays_outside(self, probes, redraws):
        converged = [[12, 12, 12]] * 4
        (trial,), _ = probes.build(box(3), converged, rate=0, confines=False, redraws=redraws)
        assert trial[1:].tolist() == [12, 12]
        assert abs(trial[0]) <= 10 if redraws else trial[0] == 11

    def test_only_the_second_repair_keeps_a_jump_inside(self, probes):
        free, confined = (
            probes.build(box(3), self.POINTS, n=500, rate=0, jump=(50, 1), confines=confines)[0]
            for confines in (False, True)
        )
        assert (abs(free) > 10).any()
        halfway = (10 * np.sign(free) + self.POINTS[0]) / 2
        assert np.array_equal(confined, np.where(abs(free) > 10, halfway, free))


class TestRules:
    def test_ordered_donors_are_sorted_with_ties_in_their_given_order(self, probes):
        for values in itertools.product([1, 2, 3, math.inf], repeat=3):
            assert probes.donor_order(values, True) == np.argsort(values, kind="stable").tolist()
            assert probes.donor_order(values, False) == [0, 1, 2]

    @pytest.mark.parametrize(
        ("t", "expected"),
        [
            (0.0, (0.7, 0.7, 0.49)),
            (0.2, (0.7, 0.7, 0.56)),
            (0.25, (0.7, 0.6, 0.56)),
            (0.4, (0.7, 0.6, 0.84)),
            (0.5, (0.7, 0.1, 0.84)),
            (0.6, (0.9, 0.1, 1.08)),
        ],
    )
    def test_stage_limits_and_the_guide_weight_change_on_time(self, probes, t, expected):
        assert probes.staged(0.9, 0.1, t) == pytest.approx(expected)

    def test_ties_win_but_infinity_neither_wins_nor_gains(self, probes):
        assert probes.contest(1, 3) == (True, 2)
        assert probes.contest(3, 3) == (True, 0)
        assert not probes.contest(4, 3)[0]
        assert probes.contest(1, math.inf) == (True, 0)
        assert probes.contest(math.inf, math.inf) == (False, 0)

    def test_gamma_is_the_ordered_share_of_gains_if_both_kinds_gained(self, probes):
        assert [probes.mixing_rate(*gains) for gains in ((1, 3), (0, 3), (1, 0))] == [
            0.75,
            0.5,
            0.5,
        ]
