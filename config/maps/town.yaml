# An invented town of 320 x 240 m. A canal parts it, and the only bridge is in the south.
image: town.png
mode: trinary
resolution: 0.5
origin: [0.0, 0.0, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
