"""A change needs two witnesses out of three: a name, the numbers, and the other file."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from phasepursuit import model
from phasepursuit._files import names

RNG, M = np.random.default_rng(0), 24
A, REAL = model.gaussian_design(M, 3, seed=1), RNG.standard_normal((M, 3))
Y = abs(model.gaussian_design(4, 3, seed=2) @ A.T) ** 2  # four captures
X, LOST = np.array([1, -2, 1.5]), np.full(M, np.nan)
COUNT, JITTER = np.arange(M), np.cumsum(RNG.uniform(0.5, 1, M))
SHUFFLED, STEADY = RNG.uniform(1, 9, M), RNG.normal(21, 0.1, M)
# Ten readings are too few for a fit to say anything.
FEW = A[:10]


def rows(*lines, separator=","):
    return "".join(
        (line if isinstance(line, str) else separator.join(str(cell).strip("()") for cell in line))
        + "\n"
        for line in lines
    )


def columns(header, *cells):
    return rows(*[header] * bool(header), *zip(*cells, strict=True))


def labelled(labels, captures):
    return rows(*([label, *row] for label, row in zip(labels.split(), captures, strict=True)))


def lit(design):
    return abs(design @ X) ** 2


def asked(read_pair, design, y, flags=""):
    """The answers that a question offers."""
    with pytest.raises(ValueError, match="Pass --") as refusal:
        read_pair(design, y, flags)
    return re.findall(r"--\w+ [\w-]+", str(refusal.value))


CAPTURES = {
    # A name that the numbers do not bear out changes nothing.
    "ordinals": (labelled("first second third", Y[:3]), Y[:3]),
    "attenuator": (labelled("min mid max", np.outer([1, 4, 9], Y[0])), np.outer([1, 4, 9], Y[0])),
    "no total": (labelled("a b total", Y[:3]), Y[:3]),
    "no index": (columns("filter_no,other", *Y[:2]), Y[:2]),
    "no angle": (columns("angle,other", *Y[:2]), Y[:2]),
    "no spread": (columns("P,sigma", Y[0], Y[1] / 9), [Y[0], Y[1] / 9]),
    "no corner": (columns(",b", *Y[:2]), Y[:2]),
    "odd name": (columns("ch1,ch2,ref", *Y[:3]), Y[:3]),
    "comment": (columns("# time,error", *Y[:2]), Y[:2]),
    # Name and numbers.
    "index": (columns("id,P", RNG.permutation(99)[:M], Y[0]), Y[:1]),
    "time": (columns("time,P", JITTER, Y[0]), Y[:1]),
    "clock": (columns("seconds,P", (JITTER + 50) % 60, Y[0]), Y[:1]),
    "by its unit": (columns("step (nm),P", SHUFFLED * 99, Y[0]), Y[:1]),
    "spread": (columns("mean,std", Y[0], SHUFFLED / 99), Y[:1]),
    "total": (labelled("a b Total", [*Y[:2], Y[:2].sum(0)]), Y[:2]),
    "subtotals": (labelled("a b sum c d sum", [*Y[:2], sum(Y[:2]), *Y[2:], sum(Y[2:])]), Y),
    "rounded mean": (columns("a,b,avg", *Y[:2], Y[:2].mean(0).round(1)), Y[:2]),
    "describe": (
        labelled(
            "a b c std 50% max", [*Y[:3], Y[:3].std(0, ddof=1), np.median(Y[:3], 0), Y[:3].max(0)]
        ),
        Y[:3],
    ),
    # Name or numbers, and the fit.
    "shuffled angles": (columns("angle,P", SHUFFLED, Y[0]), Y[:1]),
    "sorted": (columns("", JITTER, Y[0]), Y[:1]),
    "sorted, under a comment": (columns("# time,P", JITTER, Y[0]), Y[:1]),
    "even steps": (columns("", COUNT / 4, Y[0]), Y[:1]),
    # Name or numbers, and the shape.
    "stamped rows": (rows([1.5e9, *Y[0]], [1.6e9, *Y[1]]), Y[:2]),
    "timed rows, by a comment": (
        rows(["# time", *(f"m{k}" for k in COUNT)], [0.3, *Y[0]], [0.9, *Y[1]]),
        Y[:2],
    ),
    "timed rows": (rows(["time", *(f"m{k}" for k in COUNT)], [0.3, *Y[0]], [0.9, *Y[1]]), Y[:2]),
    "settings above": (rows([1550, 1310], *Y[:2].T), Y[:2]),
    "title in numbers": (rows("40x lens", *Y[:1].T), Y[:1]),
    "subtitle": (rows(*Y[:1, :9].T, "second half", *Y[:1, 9:].T), Y[:1]),
}


@pytest.mark.parametrize(("text", "captures"), CAPTURES.values(), ids=CAPTURES)
def test_which_numbers_are_captures(read_pair, text, captures):
    assert_allclose(read_pair(A, text).y, captures)


def with_first(column):
    return np.c_[column, REAL[:, 1:]]


DESIGNS = {
    "comment": (columns("# no filter used", *REAL.T), REAL),
    "no index": (columns("filter_no,tap_1,tap_2", *REAL.T), REAL),
    "no angle": (columns("theta,phi,psi", *REAL.T), REAL),
    "ones": (columns("", *with_first(np.ones(M)).T), with_first(np.ones(M))),
    "constant": (columns("", *with_first(np.full(M, 3)).T), with_first(np.full(M, 3))),
    "sorted": (columns("", *with_first(JITTER / 9).T), with_first(JITTER / 9)),
    "even steps": (columns("", *with_first(COUNT / 9).T), with_first(COUNT / 9)),
    "counts, but is needed": (columns("", *with_first(COUNT).T), with_first(COUNT)),
    "rises, but is needed": (
        columns("delay,b,c", *with_first(JITTER / 9).T),
        with_first(JITTER / 9),
    ),
    "counts": (columns("", COUNT, *REAL.T), REAL),
    "angles": (columns(",0,1,2", COUNT * 7.5 - 90, *REAL.T), REAL),
    "thermometer": (columns("a,b,c,temp", *REAL.T, STEADY), REAL),
    "total": (labelled("p " * M + "Total", [*REAL, REAL.sum(0)]), REAL),
    "a probe that is a sum": (
        labelled("p " * (M - 1) + "sum", np.r_[REAL[1:], [REAL[1:].sum(0)]]),
        np.r_[REAL[1:], [REAL[1:].sum(0)]],
    ),
    "settings above": (rows([1530, 1550, 1570], *REAL), REAL),
    "a first row that counts": (rows([0, 1, 2], *REAL[1:]), np.r_[[[0, 1, 2]], REAL[1:]]),
}


@pytest.mark.parametrize(("text", "design"), DESIGNS.values(), ids=DESIGNS)
def test_which_numbers_are_the_design(read_pair, text, design):
    assert_allclose(read_pair(text, lit(design), "--real").A, design)


@pytest.mark.parametrize(
    "name", ["comment", "no index", "no angle", "ones", "constant", "sorted", "even steps"]
)
@pytest.mark.filterwarnings("ignore:.*It is read as it stands")
def test_these_are_data_without_a_y_too(read, name):
    assert_allclose(read(DESIGNS[name][0]), DESIGNS[name][1])


RAMPS, DOUBLED = np.outer(COUNT, [2, 3, 5]), np.c_[np.full(M, 2), 2 * np.sign(REAL[:, 1:])]
WITHOUT_A_Y = {
    "steered beams": (columns("", *RAMPS.T), RAMPS),
    "a constant like the others": (columns("", *DOUBLED.T), DOUBLED),
    "an index that is constant": (
        columns("id,b,c", *with_first(np.ones(M)).T),
        with_first(np.ones(M)),
    ),
    "a word in a comment": (columns("# theta b c", *REAL.T), REAL),
    "prose in a comment": (columns("# time of day", *RAMPS.T), RAMPS),
}


@pytest.mark.parametrize(("text", "design"), WITHOUT_A_Y.values(), ids=WITHOUT_A_Y)
def test_these_are_no_labels_even_where_labels_are_to_be_skipped(read, text, design):
    assert_allclose(read(text, numbering="skip"), design)


@pytest.mark.filterwarnings("ignore:.*skipped column")
def test_without_the_other_file_names_and_numbers_decide(read):
    assert_allclose(read(columns("angle,a,b,c", REAL[:, 0], *A.T)), A)
    assert_allclose(read(columns("time,P", (JITTER + 5) % 14, Y[0]), role="y", shape=(M,)), Y[:1])
    for text in (
        columns("a1,a2,a3,gain", *REAL.T, 50 * SHUFFLED),
        labelled("p " * M + "Mean", [*REAL, X]),
    ):
        with pytest.raises(ValueError, match="--numbering skip"):
            read(text)


def test_a_noisy_capture_is_data_if_the_others_are_as_noisy(read_pair):
    noisy = abs(Y[:2] + 0.21 * Y[:2].std(axis=1, keepdims=True) * REAL.T[:2])
    assert_allclose(read_pair(A, columns("angle,P", *noisy)).y, noisy)


def test_both_files_may_have_a_header_of_numbers(read_pair):
    found = read_pair(rows([0, 1, 2], *REAL), rows([0], *lit(REAL)[:, None]), "--real")
    assert_allclose(found.A, REAL)
    assert_allclose(found.y, [lit(REAL)])


def test_a_transposed_design_has_its_labels_on_the_other_side(read_pair):
    text = labelled("angle a b c", [COUNT * 5, *REAL.T])
    assert_allclose(read_pair(text, lit(REAL), "--real --transpose").A, REAL)


def test_a_vector_is_one_row_or_one_column(read):
    for text in (columns("index,w", COUNT, SHUFFLED), labelled("index w", [COUNT, SHUFFLED])):
        assert_allclose(read(text, role="weights", shape=(M,)).ravel(), SHUFFLED)
    with pytest.warns(UserWarning, match="skipped line 1"):
        assert_allclose(read(columns("0", X), role="x", shape=(3,)).ravel(), X)
    assert_allclose(read(columns("re,im", X, -X), role="x", shape=(3,)).ravel(), X - 1j * X)


UNCLEAR = {
    "constant": (A, columns("", np.full(M, 1550), Y[0]), [np.full(M, 1550), Y[0]], Y[:1]),
    "unnamed sum": (A, columns("", *Y[:2], Y[:2].sum(0)), [*Y[:2], Y[:2].sum(0)], Y[:2]),
    "comment": (A, columns("# temp,P", STEADY, Y[0]), [STEADY, Y[0]], Y[:1]),
    "spread that fits": (A, columns("P,err", Y[0], Y[0] / 9), [Y[0], Y[0] / 9], Y[:1]),
    "thermometer": (A, columns("", STEADY, Y[0]), [STEADY, Y[0]], Y[:1]),
    "no fit": (FEW, columns("angle,P", *Y[:2, :10]), Y[:2, :10], Y[1:2, :10]),
}


@pytest.mark.parametrize(("design", "text", "kept", "skipped"), UNCLEAR.values(), ids=UNCLEAR)
def test_where_two_readings_remain_a_flag_picks_each(read_pair, design, text, kept, skipped):
    assert asked(read_pair, design, text) == ["--numbering skip", "--numbering keep"]
    assert_allclose(read_pair(design, text, "--numbering keep").y, kept)
    assert_allclose(read_pair(design, text, "--numbering skip").y, skipped)


def test_a_row_too_many_that_is_only_sorted_is_a_question(read_pair):
    text = rows([0.5, 1.25], *Y[:2].T)
    assert "--numbering skip" in asked(read_pair, A, text)
    assert_allclose(read_pair(A, text, "--numbering skip").y, Y[:2])


def test_a_comment_drops_no_column_of_a_design_but_may_ask(read_pair):
    text = columns("# time a b c", JITTER, *REAL.T)
    assert "--numbering skip" in asked(read_pair, text, lit(REAL), "--real")
    assert_allclose(read_pair(text, lit(REAL), "--real --numbering skip").A, REAL)


def test_keep_leaves_a_named_index_out_and_picking_takes_it(read_pair, read):
    text = columns("index,a,b,c", COUNT, *REAL.T)
    assert_allclose(read_pair(text, lit(REAL), "--real --numbering keep").A, REAL)
    assert_allclose(read(text, "A.csv:1-4"), np.c_[COUNT, REAL])


NOISY = abs(model.add_noise(Y[0], 0.03 * Y[0].mean(), seed=1))
STORED = {"intensity": NOISY, "db": 10 * np.log10(NOISY), "magnitude": np.sqrt(NOISY)}


@pytest.mark.parametrize(
    ("header", "scale"),
    [
        *(
            (title, "intensity")
            for title in ("DBR_laser", "# Mag 40x", "abs_counts", "# SNR_dB_25")
        ),
        *((title, "intensity") for title in ("Power (dBm)", "magnitude", "Amplitude")),  # which lie
        ("Power in dBm at the far end of the link", "db"),
        ("P_dBm_1", "db"),
        ("Amplitude", "magnitude"),
        ("# the magnitudes of the second run", "magnitude"),
    ],
)
def test_the_fit_settles_a_doubtful_unit(read_pair, header, scale):
    found = read_pair(A, columns(header, STORED[scale]))
    assert_allclose(found.y, [NOISY])
    assert (f"converted from {scale}" in found.notes) == (scale != "intensity")


def test_a_background_does_not_make_squares_of_intensities(read_pair):
    raised = NOISY + 2 * NOISY.mean()
    assert_allclose(read_pair(A, columns("# the magnitude of the drift", raised)).y, [raised])


@pytest.mark.parametrize(
    ("header", "outcome"),
    [
        *((name, "db") for name in ("P [dB]", "P/dBm", "power_dB", "powerdBm", "Channel 1 dBm")),
        *((name, "magnitude") for name in ("|y|", "abs(y)", "field magnitude")),
        *((name, "") for name in ("DBR_laser", "Mag 40x", "pad 10 dB", "Attenuation (dB): 10")),
        *((name, "") for name in ("feedback", "imagine", "|y|^2", "# converted from dBm")),
        *((name, "asks") for name in ("SNR_dB_25", "abs_counts", "Amplitude", "no idea of dB")),
    ],
)
def test_without_a_fit_a_unit_counts_only_if_it_is_written_as_one(read_pair, header, outcome):
    text, values = columns(header, NOISY[:10]), NOISY[:10]
    if outcome == "asks":
        assert "--units intensity" in asked(read_pair, FEW, text)
    else:
        wanted = {"db": 10 ** (values / 10), "magnitude": values**2, "": values}[outcome]
        assert_allclose(read_pair(FEW, text).y, [wanted])
    assert_allclose(read_pair(FEW, text, "--units intensity").y, [values])


def test_one_name_does_not_convert_one_capture_of_several(read_pair):
    for text in (columns("mag,other", *Y[:2, :10]), labelled("abs_1st abs_2nd", Y[:2, :10])):
        assert_allclose(read_pair(FEW, text).y, Y[:2, :10])


def test_numbers_may_rule_a_unit_out_or_in(read_pair):
    counts, levels = 1000 * NOISY[:10], STORED["db"][:10] - 60
    assert_allclose(read_pair(FEW, columns("SNR_dB_25", counts)).y, [counts])
    assert_allclose(read_pair(FEW, columns("SNR_dB_25", levels)).y, [1e-6 * NOISY[:10]])


def test_phases_beside_a_column_without_their_unit_are_a_question(read):
    with pytest.raises(ValueError, match="--phases degrees"):
        read(columns("tilt,a (deg),b (deg)", *(REAL.T * 50)))


def test_a_design_in_decibels_needs_its_phases(read):
    text = columns("a (dB),b (dB),c (dB)", *REAL.T)
    with pytest.raises(ValueError, match="in dB, but has no phases"):
        read(text)
    assert_allclose(read(text, phases="none"), REAL)


def test_captures_in_different_units_are_refused(read_pair):
    with pytest.raises(ValueError, match=r"\(P \(dBm\)\) and column 2 .* different quantities"):
        read_pair(A, columns("P (dBm),P (mW)", STORED["db"], NOISY))


def test_phases_and_pairs_must_fit(read_pair):
    degrees = RNG.uniform(-180, 180, (M, 3))
    phasors = np.exp(1j * np.deg2rad(degrees))
    assert_allclose(read_pair(columns("phase1,phase2,phase3", *degrees.T), lit(phasors)).A, phasors)
    assert_allclose(read_pair(columns("# units: degrees", *REAL.T), lit(REAL), "--real").A, REAL)
    assert_allclose(
        read_pair(rows(*np.deg2rad(degrees)), lit(phasors), "--phases radians").A, phasors
    )
    found = read_pair(columns("real,imag", *REAL.T[:2]), (REAL[:, :2] @ X[:2]) ** 2, "--real")
    assert_allclose(found.A, REAL[:, :2])
    assert "--pairs re-im" in found.doubts


def test_a_phase_without_a_unit_is_a_question(read_pair):
    text = columns(
        "amp0,phase0,amp1,phase1", *(part for tap in A.T[:2] for part in (abs(tap), np.angle(tap)))
    )
    y = abs(A[:, :2] @ X[:2]) ** 2
    assert asked(read_pair, text, y) == ["--pairs degrees", "--pairs radians", "--pairs none"]
    assert_allclose(read_pair(text, y, "--pairs radians").A, A[:, :2])


EMPTY = "," * (M - 1)


@pytest.mark.parametrize(
    ("lost", "places"),
    [
        *((line, [1]) for line in (EMPTY, "4,5")),
        *((line, [1, 2]) for line in ("ERROR timeout", "no signal")),
        *(([cell] * M, [0, 1, 2]) for cell in ("nan", "########", "1.2.3", "ERR")),
        (["bad"] * M, [1, 2]),
        (Y[0, :9], [0, 1, 2]),
    ],
)
def test_a_lost_capture_keeps_its_place(read_pair, lost, places):
    for place in places:
        text = rows(*Y[:place], lost, *Y[place:2])
        assert_allclose(read_pair(A, text).y, np.insert(Y[:2], place, LOST, axis=0))


@pytest.mark.parametrize(
    ("text", "place"),
    [
        (columns("", Y[0], [""] * M, Y[1]), 1),
        (columns("", Y[0], ["ERR"] * M, Y[1]), 1),
        (columns("a,b,c", Y[0], Y[1], [""] * M), 2),
        (labelled("run1 run2 run3", [[""] * M, *Y[:2]]), 0),
        (
            rows(
                *(
                    [number, 9e9, 1550, *row]
                    for number, row in ((0, Y[0]), (1, [""] * M), (2, Y[1]))
                )
            ),
            1,
        ),
    ],
    ids=["empty column", "column of errors", "named column", "named row", "three labels"],
)
def test_so_it_does_among_columns_and_labels(read_pair, text, place):
    assert_allclose(read_pair(A, text).y, np.insert(Y[:2], place, LOST, axis=0))


@pytest.mark.parametrize(
    "text",
    [
        rows(Y[0], EMPTY, Y[1], EMPTY, Y[2], EMPTY, Y[3], EMPTY),
        rows(Y[0], "", *Y[1:], "END"),
        rows("Bench 3" + EMPTY, EMPTY, *Y),
        rows([1, *Y[0]], EMPTY + ",", *([k + 1, *Y[k]] for k in (1, 2, 3))),
        rows(["run1", *Y[0]], EMPTY + ",", *([f"run{k + 1}", *Y[k]] for k in (1, 2, 3))),
    ],
    ids=["every other", "blank", "below a title", "numbered", "named"],
)
def test_a_spacer_has_no_place(read_pair, text):
    assert_allclose(read_pair(A, text).y, Y)


@pytest.mark.parametrize(
    ("text", "places"),
    [
        (rows(Y[0], EMPTY, Y[1], EMPTY, Y[2]), [1, 2]),
        (rows(EMPTY, *Y[:3]), [0]),
        (rows("# Bench 3", EMPTY, *Y[:3]), [0]),
        (rows("Error analysis", *Y[:3]), [0]),
        (rows("2024", *Y[:3]), [0]),
        (rows("*" * 40, *Y[:3]), [0]),
        (rows(["a", *Y[0]], EMPTY + ",", ["b", *Y[1]], ["c", *Y[2]]), [1]),
        (labelled("a b c d", [*Y[:3], [""] * M]), [3]),
        (rows(Y[0], "After lunch", *Y[1:3]), [1]),
    ],
)
def test_a_row_that_may_be_either_is_a_question(read_pair, text, places):
    assert asked(read_pair, A, text) == ["--gaps keep", "--gaps skip"]
    assert_allclose(read_pair(A, text, "--gaps skip").y, Y[:3])
    assert_allclose(read_pair(A, text, "--gaps keep").y, np.insert(Y[:3], places, LOST, axis=0))


def test_the_user_can_make_a_lost_capture_of_a_blank_line(read_pair):
    assert_allclose(read_pair(A, rows(Y[0], "", Y[1]), "--gaps keep").y, [Y[0], LOST, Y[1]])


def trigger_words():
    """Every word in the reader's own vocabulary."""
    patterns = [*names._LABELS.values(), *names._HINTS.values(), names._FAILURE]
    halves = (word for pair in names._HALVES for half in pair for word in half)
    found = re.findall(r"[a-z]{2,}", re.sub(r"\\\w", " ", " ".join(patterns)))
    return sorted({*found, *halves, "dB", "dBm", "DBR", "Mag", "Total", "units", "mW", "(dB)"})


PROSE = "the of a in at with used filter laser bench run first mid lens Monday 40x 25 3 No. 12:30"
TRIGGERS, ORDINARY = trigger_words(), PROSE.split()


def decorated(rng, values, separator):
    """The same numbers, under random words."""

    def words(count, among=ORDINARY):
        return [str(rng.choice(TRIGGERS if rng.random() < 0.6 else among)) for _ in range(count)]

    def labels(count):
        return ["_".join(words(rng.integers(1, 3), ORDINARY[:15])) for _ in range(count)]

    lines = [[*row] for row in values]
    if rng.random() < 0.3:
        lines = [[label, *row] for label, row in zip(labels(len(lines)), lines, strict=True)]
    if rng.random() < 0.5:
        lines.insert(0, rng.choice(["", "# "]) + separator.join(labels(len(lines[0]))))
    for _ in range(rng.integers(3)):  # of any length, or of just as many words as there are columns
        lines.insert(
            0, rng.choice(["", "# "]) + " ".join(words(rng.choice([rng.integers(1, 7), 3])))
        )
    return rows(*lines, *["# " + " ".join(words(3))] * rng.integers(2), separator=separator)


def test_no_words_change_the_data(read_pair):
    """Or else the file is refused, with a flag that then gives the clean result."""
    answers, unasked = "--real --numbering keep --gaps skip --units intensity --pairs none", 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        design = rng.standard_normal((M, rng.integers(2, 5)))
        clean = (rng.standard_normal((rng.integers(1, 4), design.shape[1])) @ design.T) ** 2
        clean = 3 * abs(
            clean + rng.choice([0, 0.02]) * clean.mean(1, keepdims=True) * rng.standard_normal(M)
        )
        separator = rng.choice([",", ";", "\t", " "])
        files = [
            decorated(rng, each, separator) for each in (design, clean if seed % 2 else clean.T)
        ]
        try:
            found = read_pair(*files, "--real")
            unasked += 1
        except ValueError as error:
            cure = re.search("--(numbering|gaps|units|pairs|phases)", str(error))
            assert cure, f"seed {seed}: {error}"  # noqa: PT017
            found = read_pair(*files, f"{answers} --phases none")
        assert_allclose(found.A, design, err_msg=f"seed {seed}")
        assert_allclose(found.y, clean, err_msg=f"seed {seed}")
    assert unasked > 50
