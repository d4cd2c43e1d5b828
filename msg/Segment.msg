# An arc at the tour's turning radius, or a line.
string LEFT="L"
string STRAIGHT="S"
string RIGHT="R"

string turn
float64 length  # m
