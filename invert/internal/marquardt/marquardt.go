// Package marquardt is the loop of Levenberg and Marquardt's method: Gauss-Newton steps under a damping that rises when a
// step is refused and falls when one is taken. The caller keeps the model and solves for a step, within its own bounds.
package marquardt

// Schedule says how the damping changes. Its unit is the caller's.
type Schedule struct {
	First              float64
	Raise, LeastRaised float64 // a refused step multiplies the damping by Raise, to LeastRaised or more
	Lower, Least       float64 // a step that is taken divides it by Lower, to Least or more
	MostRefused        int     // in a row
}

// Descend goes downhill. linearise forms the normal equations at the present model, and returns false to end there. try
// solves them under a damping, takes the step if it lowers the misfit, and says whether it did and whether to end.
func (s Schedule) Descend(linearise func() bool, try func(damping float64) (taken, done bool)) {
	for damping, refused := s.First, 0; refused < s.MostRefused && (refused > 0 || linearise()); {
		switch taken, done := try(damping); {
		case done:
			return
		case taken:
			damping, refused = max(damping/s.Lower, s.Least), 0
		default:
			damping, refused = max(damping*s.Raise, s.LeastRaised), refused+1
		}
	}
}
