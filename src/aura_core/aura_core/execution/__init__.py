"""Running a plan: the Coordinator, the feasibility monitor and the route follower."""
