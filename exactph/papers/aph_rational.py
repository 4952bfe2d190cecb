"""The APH paper's examples 4 to 7: rational APHs of orders 5 to 8, found again from moments."""

from functools import partial

import exactph as ep
from exactph.papers.aph import PAPER, rates
from exactph.papers.comparison import PrintedValue
from exactph.papers.item import Computed, Item, found_by

# Each example starts from this p and these rates, and the paper states that they come back.
_STARTS = {
    4: ("7/50, 2/25, 11/50, 9/25, 1/5", "6/5, 3/2, 21/5, 11/2, 33/5"),
    5: ("7/50, 2/25, 11/50, 9/25, 3/25, 2/25", "6/5, 3/2, 16/5, 21/5, 11/2, 33/5"),
    6: ("7/50, 2/25, 3/100, 9/25, 3/25, 2/25, 19/100", "6/5, 3/2, 16/5, 21/5, 11/2, 33/5, 7"),
    7: (
        "7/50, 2/25, 3/100, 9/25, 3/25, 2/25, 11/100, 2/25",
        "6/5, 3/2, 16/5, 21/5, 11/2, 33/5, 7, 36/5",
    ),
}
_MOMENTS = {
    4: {
        "mean": "5121/7700",
        "n2": "591837100/236021769",
        "n3": "127015173550/30307977891",
        "n4": "73234144433000/13008894074991",
        "n5": "23269903941935150/3375288482772537",
        "n6": "19293234891794731100/2383303561732998063",
        "n7": "9169582135866851564950/988006558808808179631",
        "n8": "12639577877112590464966000/1207476774457049490791373",
        "n9": "125792074401828042303577430/10787879718115595961848481",
    },
    5: {
        "mean": "28031/30800",
        "n2": "13910465950/7071632649",
        "n3": "24046145958125/7798485420889",
        "n4": "4466727822468564/1078460027763523",
        "n5": "1435435363741658131625/281715407081136714339",
        "n6": "1927035881489971461789950/321893509448339352700643",
        "n7": "7403583591151809030412389625/1080334855880907800908681769",
        "n8": "16466099579460034164965782200920/2134592759762499691866751133949",
        "n9": "98971954701929165646426693349164975/11539030932796105441953896021849713",
        "n10": "349390344841677602778873382799288523250/36990438163330352563133155216939245523",
        "n11": "3638345221897932321274699737112766471711375"
        "/352575387225254335805805592556886837427947",
    },
    6: {
        "mean": "109033/123200",
        "n2": "231370003400/106993755801",
        "n3": "22323601720100/6638675152819",
        "n4": "6126228628514858000/1387385281818168081",
        "n5": "5357085754374288325900/1001941629079290768471",
        "n6": "36371002969685395640867400/5840991310566917790378547",
        "n7": "140685558226672418118570735100/19828197833968538714553476121",
        "n8": "1571218174089671270601023873684000/197220451758798519832141580916321",
        "n9": "378861818429988484204018121271493140/42828657793879781911860359004846893",
        "n10": "20103343383358824457998073326051014657000/2065422032443846719910835390829735576681",
        "n11": "69887740898933010255011787166095371032412900"
        "/6575783517353288121386711786877960843290043",
        "n12": "79867798947162511649089160314693417481753706000"
        "/6927336412212148097395181990982615081615523387",
        "n13": "18049786717034286902032065423855354281464368290060"
        "/1451370953767661688772523069431994564714675304383",
    },
    7: {},
}


def starting_distribution(example: int) -> ep.PH:
    p, intensities = _STARTS[example]
    return ep.PH.cf1(p.split(", "), intensities.split(", "))


def _round_trip(example: int) -> Computed:
    start = starting_distribution(example)
    moments = start.moments(2 * start.order - 1)
    yield "mean", moments[0]
    for k, value in enumerate(moments.normalized, 2):
        yield f"n{k}", value
    found = found_by(ep.match(ep.Moments.from_normalized(moments.normalized, moments[0])))
    yield "matched p", found.alpha
    yield "matched rates", rates(found)


ITEMS = tuple(
    Item(
        f"aph-example-{example}",
        PAPER,
        f"example {example}",
        f"An APH({example + 1}) from its {2 * example + 1} moments",
        partial(_round_trip, example),
        {label: PrintedValue(text) for label, text in _MOMENTS[example].items()}
        | {"matched p": PrintedValue(p), "matched rates": PrintedValue(intensities)},
        alias=f"aph{example + 1}",
        claim=f"The paper's APH({example + 1}) is recovered exactly "
        f"from its {2 * example + 1} moments.",
    )
    for example, (p, intensities) in _STARTS.items()
)
