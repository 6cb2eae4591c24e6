// Command faults plants one fault at a time, and checks that each is caught. It changes no
// file: the compiler is given an overlay. Run it from the root of the module:
//
//	go run ./internal/faults [-compile | -flows] [pattern]
//
// With no flag, the property tests alone have to catch each of [faults]. With -flows, the
// re-check has to stop the leak that each of [flowFaults] lets through. With -compile,
// every fault only has to compile. A pattern selects faults by their names.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"slices"
	"strings"
)

func main() {
	log.SetFlags(0)
	compile := flag.Bool("compile", false, "only check that each fault compiles")
	flows := flag.Bool("flows", false, "check that each flow fault of the checker ends in an internal error")
	flag.Parse()
	only, err := regexp.Compile(strings.Join(flag.Args(), " "))
	if err != nil {
		log.Fatal(err)
	}

	if *compile && *flows {
		log.Fatal("give either -compile or -flows")
	}
	dir, err := os.MkdirTemp("", "grail-fault")
	if err != nil {
		log.Fatal(err)
	}

	var failures int
	switch {
	case *compile:
		err = compileAll(dir)
	case *flows:
		failures, err = tryLeaks(dir, selected(flowFaults, only))
	default:
		failures, err = tryProperties(dir, selected(faults, only))
	}
	err = errors.Join(err, os.RemoveAll(dir))
	if err != nil {
		log.Fatal(err)
	}
	if failures > 0 {
		os.Exit(1)
	}
}

// compileAll builds the command with every fault in it.
func compileAll(dir string) error {
	tool, err := buildTool(dir)
	if err == nil {
		fmt.Printf("%d faults compile\n", len(tool.faults))
	}
	return err
}

func (f fault) matches(pattern *regexp.Regexp) bool { return pattern.MatchString(f.name) }

// selected returns the faults whose names match a pattern. It exits if there is none.
func selected[F interface{ matches(*regexp.Regexp) bool }](all []F, pattern *regexp.Regexp) []F {
	some := slices.DeleteFunc(slices.Clone(all), func(f F) bool { return !f.matches(pattern) })
	if len(some) == 0 {
		log.Fatalf("no fault matches %q", pattern)
	}
	return some
}

// allFaults returns each fault once, whichever list it is in.
func allFaults() []fault {
	all := slices.Clone(faults)
	for _, f := range flowFaults {
		if !slices.Contains(all, f.fault) {
			all = append(all, f.fault)
		}
	}
	return all
}
