package notice

// Code names a kind of notice for scripts, as topic.what, and stays the same from release to release.
//
// The codes here are those on which another package acts. Any other stands beside its wording, and docs/notices.md
// lists them all.
type Code string

// Codes of a result's traces, which the verdict of qc gives in its own words.
const (
	DeadTraces    Code = "traces.dead"
	PartialTraces Code = "traces.partial"
	LoudTraces    Code = "traces.loud"
	FailedTraces  Code = "traces.failed"
	Unconverged   Code = "traces.unconverged"
	PiledOnBound  Code = "bounds.piled"
	PoorFit       Code = "traces.poor-fit"
	Unexplained   Code = "fit.unexplained" // so much that it was taken as noise
)

// Codes of the inputs and of the preparation.
const (
	BadSamples Code = "samples.not-finite"
	UnitTaken  Code = "table.unit-taken"
	NoiseFound Code = "noise.estimated"
	PriorFound Code = "prior.estimated"
)

// Codes of the failure with which a command ends.
const (
	Refused Code = "call.wrong" // a WrongCall
	Failed  Code = "call.failed"
)

// Sentence is the code of a line from a file that stored only words.
const Sentence Code = "stored.sentence"
