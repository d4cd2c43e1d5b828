# A ring in either winding, closed or not. z is ignored.
geometry_msgs/Point[] points
