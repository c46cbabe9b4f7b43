"""The 15 engineering design problems and their variants: names, variables and best known designs.

The formulas are in formulas.pxd. Where a constraint is active, a best design lies about 1e-14
(relative) inside it, so that it is strictly feasible and its value is good to about 12 digits.
"""

from dataclasses import replace
from typing import Any

from cython_core.designs.variant import Variable, Variant

SIXTEENTHS = tuple(k / 16 for k in range(1, 100))  # plates come in sixteenths of an inch
BAR_AREAS = (6.0, 6.16, 6.32, 6.6, 7.0, 7.11, 7.2, 7.8, 7.9, 8.0, 8.4)


def _listed(name: str, choices: tuple[float, ...]) -> Variable:
    return Variable(name, choices[0], choices[-1], choices=choices)


FIRST_VARIANTS = (
    Variant(
        1, "welded-beam", "classic",
        credit="Ragsdell and Phillips (1976); Coello (2000)",
        variables=(Variable("h", 0.1, 2), Variable("l", 0.1, 10), Variable("t", 0.1, 10),
                   Variable("b", 0.1, 2)),
        optimum=1.7248523085974097,
        best_x=(0.2057296397860774, 3.470488665628125, 9.036623910357724, 0.2057296397860815),
    ),
    Variant(
        2, "pressure-vessel", "discrete",
        credit="Sandgren (1990); Kannan and Kramer (1994)",
        variables=(_listed("s", SIXTEENTHS), _listed("h", SIXTEENTHS), Variable("R", 10, 200),
                   Variable("L", 10, 200)),
        optimum=6059.714335048651,
        best_x=(0.8125, 0.4375, 42.0984455958545, 176.63659584245164),
    ),
    Variant(
        3, "spring", "classic",
        credit="Belegundu (1982); Arora (1989)",
        variables=(Variable("d", 0.05, 2), Variable("D", 0.25, 1.3), Variable("N", 2, 15)),
        optimum=0.012665232788321152,
        best_x=(0.05168906108276492, 0.3567177397994602, 11.288965751613686),
    ),
    Variant(
        4, "speed-reducer", "classic",
        credit="Golinski",
        variables=(Variable("b", 2.6, 3.6), Variable("m", 0.7, 0.8),
                   Variable("z", 17, 28, is_whole=True), Variable("p", 7.3, 8.3),
                   Variable("q", 7.3, 8.3), Variable("d", 2.9, 3.9), Variable("e", 5, 5.5)),
        optimum=2994.4710661468803,
        best_x=(3.500000000000035, 0.7, 17, 7.3, 7.7153199114784385, 3.350214666096481,
                5.286654464980275),
    ),
    Variant(
        5, "three-bar-truss", "classic",
        credit="Ray and Saini (2001)",
        variables=(Variable("a", 0, 1), Variable("b", 0, 1)),
        optimum=263.8958433764711,
        best_x=(0.7886751345948207, 0.4082482904638672),
    ),
    Variant(
        6, "gear-train", "classic",
        credit="Sandgren (1990)",
        variables=tuple(Variable(name, 12, 60, is_whole=True) for name in "abcd"),
        optimum=2.7008571488865134e-12,
        best_x=(43, 16, 19, 49),
    ),
    Variant(
        7, "cantilever-beam", "classic",
        credit="Chickermane and Gea (1996)",
        variables=tuple(Variable(f"x{j}", 0.01, 100) for j in range(1, 6)),
        optimum=1.339956360599088,
        best_x=(6.016015894150652, 5.309173857413291, 4.494329573323201, 3.5014749704253556,
                2.1526653296728875),
    ),
    Variant(
        8, "i-beam", "classic",
        credit="Gold and Krishnamurty",
        variables=(Variable("h", 10, 80), Variable("b", 10, 50), Variable("w", 0.9, 5),
                   Variable("t", 0.9, 5)),
        optimum=0.013074118905223446,
        best_x=(80, 50, 0.9, 2.3217922606924413),
    ),
    Variant(
        9, "tubular-column", "classic",
        credit="enoppy, with other constants",
        variables=(Variable("d", 2, 14), Variable("t", 0.2, 0.8)),
        optimum=26.499496891515882,
        best_x=(5.4511562342549125, 0.2919654771436807),
    ),
    Variant(
        10, "piston-lever", "classic",
        credit="Bayzidi et al. (2021)",
        variables=(Variable("H", 0.05, 500), Variable("B", 0.05, 500), Variable("D", 0.05, 500),
                   Variable("X", 0.05, 120)),
        optimum=8.412698323107168,
        best_x=(0.05, 2.0415135899181704, 4.083027179836259, 120),
    ),
    Variant(
        11, "corrugated-bulkhead", "classic",
        credit="Kim and Lee",
        variables=(Variable("b", 0, 100), Variable("h", 0, 100), Variable("l", 0, 100),
                   Variable("t", 0, 5)),
        optimum=6.842958010080876,
        best_x=(57.692307692307125, 34.14762034867474, 57.69230769230712, 1.0500000000000105),
    ),
    Variant(
        12, "car-side-impact", "classic",
        credit="Bayzidi et al. (2021)",
        variables=(*(Variable(f"x{j}", 0.5, 1.5) for j in range(1, 8)),
                   _listed("x8", (0.192, 0.345)), _listed("x9", (0.192, 0.345)),
                   Variable("x10", -30, 30), Variable("x11", -30, 30)),
        optimum=22.842969199133154,
        best_x=(0.5, 1.1163655854457968, 0.5, 1.302197193069749, 0.5, 1.5, 0.5, 0.345, 0.192,
                -19.561530335803564, 0),
    ),
    Variant(
        13, "concrete-beam", "classic",
        credit="Amir and Hasegawa",
        variables=(_listed("A", BAR_AREAS), Variable("b", 28, 40, is_whole=True),
                   Variable("h", 5, 10)),
        optimum=359.20799999999997,
        best_x=(6.32, 34, 8.5),
    ),
    Variant(
        14, "clutch-brake", "integer",
        credit="Great Wall Construction Algorithm",
        variables=(Variable("r", 60, 80, is_whole=True), Variable("R", 90, 110, is_whole=True),
                   Variable("t", 1, 3, is_whole=True), Variable("F", 0, 1000, is_whole=True),
                   Variable("Z", 2, 9, is_whole=True)),
        optimum=0.3136566105344049,
        best_x=(70, 90, 1, 771, 3),
    ),
    Variant(
        15, "rolling-bearing", "maximise",
        credit="Kumar et al. (2020), RC28, with f negated",
        variables=(Variable("m", 125, 150), Variable("b", 10.5, 31.5),
                   Variable("Z", 4, 50, is_whole=True), Variable("p", 0.515, 0.6),
                   Variable("q", 0.515, 0.6), Variable("k1", 0.4, 0.5), Variable("k2", 0.6, 0.7),
                   Variable("epsilon", 0.3, 0.4), Variable("e", 0.02, 0.1),
                   Variable("zeta", 0.6, 0.85)),
        optimum=-81859.74159741268,
        best_x=(125.71905561467361, 21.42559024082799, 11, 0.515, 0.515, 0.4, 0.7, 0.3, 0.1, 0.6),
    ),
)  # fmt: skip


def _other(
    number: int, problem: str, label: str, changed: tuple[Variable, ...] = (), **fields: Any
) -> Variant:
    """Return a problem's first variant, with some variables and fields replaced."""
    (first,) = (variant for variant in FIRST_VARIANTS if variant.problem == problem)
    variables = {variable.name: variable for variable in first.variables + changed}
    return replace(first, number=number, label=label, variables=tuple(variables.values()), **fields)


OTHER_VARIANTS = (
    _other(
        16, "welded-beam", "j4",
        optimum=1.6952471649037966,
        best_x=(0.2057296397860774, 3.253120040744229, 9.036623910357724, 0.2057296397860815),
    ),
    _other(
        17, "welded-beam", "cec2020",
        credit="Kumar et al. (2020), RC19",
        changed=(Variable("h", 0.125, 2),),
        optimum=1.670217726279898,
        best_x=(0.19883230722432693, 3.3373652986462092, 9.192024322481142, 0.1988323072243309),
    ),
    _other(
        18, "welded-beam", "deb",
        credit="pymoo",
        changed=(Variable("h", 0.125, 5), Variable("b", 0.125, 5)),
        optimum=2.380956485854121,
        best_x=(0.24436895344837872, 6.217520147775317, 8.291471769712862, 0.2443689534483836),
    ),
    _other(
        19, "pressure-vessel", "continuous",
        changed=(Variable("s", 0, 99), Variable("h", 0, 99)),
        optimum=5885.332773616727,
        best_x=(0.7781686413751286, 0.3846491626279133, 40.31961872409912, 200),
    ),
    _other(
        20, "pressure-vessel", "discrete-240",
        changed=(Variable("L", 10, 240),),
        optimum=5850.383060329379,
        best_x=(0.75, 0.375, 38.86010362694261, 221.3654713560224),
    ),
    _other(
        21, "pressure-vessel", "continuous-240",
        changed=(Variable("s", 0.0625, 6.1875), Variable("h", 0.0625, 6.1875),
                 Variable("L", 10, 240)),
        optimum=5804.376216756524,
        best_x=(0.7275909293536378, 0.35964857336962197, 37.69901188360742, 240),
    ),
    _other(
        22, "speed-reducer", "narrow",
        changed=(Variable("q", 7.8, 8.3),),
        optimum=2996.3481649685855,
        best_x=(3.500000000000035, 0.7, 17, 7.3, 7.8, 3.350214666096481, 5.286683229757969),
    ),
    _other(
        23, "speed-reducer", "cec2020",
        credit="Kumar et al. (2020), RC15",
        changed=(Variable("z", 17, 28),),
        optimum=2994.4244657567965,
        best_x=(3.5000000000000346, 0.7, 17, 7.3, 7.7153199114784385, 3.3505409491059255,
                5.286654464980275),
    ),
    _other(
        24, "tubular-column", "rounded",
        credit="Bayzidi et al. (2021)",
        optimum=26.486361472448237,
        best_x=(5.452180736223961, 0.2916264292994118),
    ),
    _other(
        25, "piston-lever", "swapped",
        credit="enoppy",
        changed=(Variable("D", 0.05, 120), Variable("X", 0.05, 500)),
        optimum=1.0573938877246205,
        best_x=(0.05, 1.0081135173579234, 2.016227034715807, 500),
    ),
    _other(
        26, "clutch-brake", "cec2020",
        credit="Kumar et al. (2020), RC21",
        changed=(Variable("r", 60, 80), Variable("R", 90, 110), Variable("t", 1, 3),
                 Variable("F", 0, 1000), Variable("Z", 2, 9)),
        optimum=0.23524245790080367,
        best_x=(70, 90, 1, 1000, 2),
    ),
    _other(
        27, "rolling-bearing", "cec2020",
        credit="Kumar et al. (2020), RC28",
        changed=(Variable("Z", 5, 50, is_whole=True),),
        optimum=16958.202286942484,
        best_x=(131.1999999999981, 18.00000000000018, 5, 0.6, 0.6, 0.4, 0.7, 0.3, 0.1, 0.6),
    ),
)  # fmt: skip

VARIANTS = {variant.number: variant for variant in FIRST_VARIANTS + OTHER_VARIANTS}


def variant_named(name: str) -> Variant:
    for variant in VARIANTS.values():
        if name in (variant.name, variant.full_name):
            return variant
    names = sorted(variant.name for variant in VARIANTS.values())
    raise ValueError(f"no engineering problem is named {name!r}; choose from {', '.join(names)}")
