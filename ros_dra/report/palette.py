"""The colours that the page, the pictures and RViz share."""

# Okabe and Ito's colours, then some of Paul Tol's: both are made for colour-blind readers.
PALETTE = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442"),
    *("#332288", "#999933", "#882255", "#44AA99", "#AA4499"),
)
WALL, UNKNOWN, FREE, CELL = "#222222", "#D4D4D4", "#FFFFFF", "#A9D3EE"
CUT_OFF, MISSED, ZONE, LEAK = "#7B8494", "#00A6ED", "#5B21B6", "#D55E00"
CHARGER, OUT_OF_REACH = "#FFD84D", "#7FD1AE"
HEAT = ("#FFF7D6", "#FDC872", "#EE7B51", "#B5367A", "#4A1A70")


def colour_of(owner: int) -> str:
    """The colour of the robot with this index. A large team uses the colours again."""
    return PALETTE[owner % len(PALETTE)]
