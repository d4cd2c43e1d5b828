std_msgs/Header header

string state  # idle, planning, ready, flying or complete
string[] visited  # ids of the regions that the flown track has entered; in a patrol, on this lap
string[] remaining
float64 distance_to_go  # m along the path, to its end or the end of the lap
float64 deviation  # m from the path
uint32 laps  # completed by a patrol
