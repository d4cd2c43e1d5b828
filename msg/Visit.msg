# The pose at which a region is first entered.
string region
float64 x
float64 y
float64 yaw
float64 distance  # m along the path
