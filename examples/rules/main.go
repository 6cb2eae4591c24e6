// Command rules is a service to which tenants upload rules. A rule computes on a
// customer's record, and can write personal data only to the audit channel.
//
//	PUT  /tenants/{tenant}/rule                     the body is a script
//	POST /tenants/{tenant}/customers/{id}/run       runs it
//	POST /tenants/{tenant}/customers/{id}/orders    calls its on_order with the JSON body
//	POST /tenants/{tenant}/customers/{id}/refunds   calls its on_refund likewise
//	GET  /policy                                    for grail check --policy
//
// A rule can keep totals from one run to the next, and import the modules in lib:
//
//	let Totals = import "lib/totals"
//	let on_order o = Totals.add o.sku o.total; #allow
//	let on_refund r = if r.amount <= Totals.get r.sku then #allow else #deny "not ordered"
//
// Totals are stored in the folder that -state names, and survive a restart. Rules
// are held in memory, and have to be uploaded again.
//
// It listens on loopback and has no authentication, which a real one would need.
package main

import (
	"flag"
	"log"
	"net/http"
	"os"
	"strconv"
	"time"
)

func main() {
	port := flag.Int("port", 8080, "the port to listen on")
	folder := flag.String("state", "", "the `folder` for tenants' state (required)")
	flag.Parse()
	if *folder == "" {
		flag.Usage()
		os.Exit(2)
	}
	customers := map[string]Customer{
		"1": {Name: "Test Customer", Age: 70, Plan: "gold", Orders: 12},
		"2": {Name: "Other Customer", Age: 31, Plan: "free", Orders: 1},
	}
	s, err := newService(customers, *folder, os.Stdout)
	if err != nil {
		log.Fatal(err)
	}
	server := &http.Server{
		Addr: "127.0.0.1:" + strconv.Itoa(*port), Handler: s.routes(),
		ReadTimeout: 5 * time.Second, WriteTimeout: 5 * time.Second, IdleTimeout: time.Minute,
	}
	log.Print("listening on ", server.Addr)
	log.Fatal(server.ListenAndServe())
}
