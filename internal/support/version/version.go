// Package version says which release this is.
package version

// Number is the release. Packages take their version from here.
const Number = "0.2.0"

// Software is how sidsd names itself to servers.
const Software = "sidsd/" + Number
