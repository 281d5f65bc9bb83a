# Three houses round a yard, 24 by 16 m.
image: courtyard.pgm
resolution: 0.5
origin: [0, 0, 0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
