"""What the nodes decide and compute, free of ROS."""
