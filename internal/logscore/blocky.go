package logscore

// BlockyCoverage is the share of a continuous earth that a Markov random field's P10–P90 held, where 80% is due.
// `make papers PAPER=poststack-coverage` measures it, and docs/coverage.md describes the earth.
const BlockyCoverage = 0.45
