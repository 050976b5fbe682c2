// Package dev holds what only developers run: the benchmark and the tests' helpers.
package dev
