# What a robot is doing.

uint8 IDLE=0
uint8 DRIVING=1
uint8 WORKING=2
uint8 WAITING=3      # At its own task, for the release or for a helper.
uint8 STANDING_BY=4
uint8 HELPING=5
uint8 PAUSED=6

uint8 value
