// Package bench compares Grail with other languages that Go programs embed. It is
// a module of its own so that Grail depends on none of them. Every benchmark checks
// its result, and the tests run each once. See docs/performance.md.
package bench
