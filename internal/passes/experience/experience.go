// Package experience is what a station has learnt from its past passes.
package experience
