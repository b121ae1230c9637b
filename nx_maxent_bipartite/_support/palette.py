"""Colours from Okabe and Ito's palette, which readers with any colour vision can tell apart."""

SKY = "#56B4E9"
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREY = "#999999"
CATEGORIES = (BLUE, "#E69F00", "#009E73", VERMILION, SKY, "#CC79A7", "#F0E442", GREY)
