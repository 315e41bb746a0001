package vec

// Sum adds up x in an order that its length alone decides. Gonum's Sum starts with one odd element where x does not
// begin on a 16-byte boundary, so its rounding depends on where x lies in memory. On a boundary the two agree.
func Sum(x []float64) float64 {
	var a, b, c, d, e, f, g, h float64
	for ; len(x) >= 8; x = x[8:] {
		a, b, c, d, e, f, g, h = a+x[0], b+x[1], c+x[2], d+x[3], e+x[4], f+x[5], g+x[6], h+x[7]
	}
	a, b, c, d = a+g, b+h, c+e, d+f
	if len(x) >= 4 {
		a, b, c, d, x = a+x[0], b+x[1], c+x[2], d+x[3], x[4:]
	}
	a, b = a+c, b+d
	if len(x) >= 2 {
		a, b, x = a+x[0], b+x[1], x[2:]
	}
	if len(x) == 1 {
		return a + b + x[0]
	}
	return a + b
}

// Mean returns the mean of x by way of Sum.
func Mean(x []float64) float64 { return Sum(x) / float64(len(x)) }
