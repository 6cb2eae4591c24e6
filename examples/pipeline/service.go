package main

import (
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"sync"
	"time"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/schema"
)

//go:embed service.policy
var servicePolicy string

// tags are those of the policy. A schema may use them, and a user may agree to them.
var tags = []string{"contact", "location", "ads"}

const (
	largestBody = 1 << 20
	timeout     = 2 * time.Second
)

// An atomic run sends nothing unless the script succeeds, and a delivery that fails stops no other destination.
var machine = grail.Machine{Atomic: true, Limits: grail.Limits{Steps: 1_000_000, Memory: 16 << 20}}

// A world is all that the service reaches outside itself.
type world struct {
	// consent returns the tags that a user has agreed to share.
	consent func(user string) []string
	locate  func(ctx context.Context, ip string) (country string, _ error)
	deliver func(ctx context.Context, destination string, message json.RawMessage) error
}

type service struct {
	world
	policy *grail.Policy

	mu        sync.RWMutex
	pipelines map[string]pipeline // by tenant
}

// A pipeline is a tenant's script, and the policy that has its schema.
type pipeline struct {
	policy *grail.Policy
	script *grail.Program
}

func newService(w world) (*service, error) {
	policy, err := grail.ParsePolicy(servicePolicy)
	if err != nil {
		return nil, err
	}
	return &service{world: w, policy: policy, pipelines: map[string]pipeline{}}, nil
}

func (s *service) routes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("PUT /tenants/{tenant}/pipeline", s.upload)
	mux.HandleFunc("POST /tenants/{tenant}/users/{user}/events", s.receive)
	return http.MaxBytesHandler(mux, largestBody)
}

func (s *service) upload(w http.ResponseWriter, r *http.Request) {
	var body struct {
		Schema json.RawMessage `json:"schema"`
		Script string          `json:"script"`
	}
	if err := json.NewDecoder(r.Body).Decode(&body); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	ctx, cancel := context.WithTimeout(r.Context(), timeout)
	defer cancel()
	p, err := s.compile(ctx, body.Schema, body.Script)
	if err != nil { // It holds only what the tenant wrote, and what the policy declares.
		http.Error(w, err.Error(), http.StatusUnprocessableEntity)
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.pipelines[r.PathValue("tenant")] = p
	w.WriteHeader(http.StatusNoContent)
}

func (s *service) compile(ctx context.Context, eventSchema []byte, script string) (pipeline, error) {
	event, err := schema.Input("event", eventSchema, grail.Low, tags...)
	if err != nil {
		return pipeline{}, err
	}
	policy, err := s.policy.Extend(event)
	if err != nil {
		return pipeline{}, err
	}
	// A strict script is never blamed, so a flow that one destination refuses cannot cost the others an event.
	program, err := grail.CompileContext(ctx, script, grail.WithPolicy(policy), grail.Strict())
	return pipeline{policy, program}, err
}

func (s *service) receive(w http.ResponseWriter, r *http.Request) {
	s.mu.RLock()
	p, found := s.pipelines[r.PathValue("tenant")]
	s.mu.RUnlock()
	if !found {
		http.NotFound(w, r)
		return
	}
	event, err := io.ReadAll(r.Body)
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	ctx, cancel := context.WithTimeout(r.Context(), timeout)
	defer cancel()
	err = s.route(ctx, p, event, grail.LabelOf(s.consent(r.PathValue("user"))...))
	if errors.Is(err, grail.ErrDelivery) {
		// That is our trouble. A secret may have decided it, so the sender has to see a success.
		slog.ErrorContext(ctx, "a destination lost an event", "tenant", r.PathValue("tenant"))
	} else if err != nil {
		// Every failure has one status and one text, since even its kind can depend on a secret.
		http.Error(w, "the event was not routed", http.StatusUnprocessableEntity)
		return
	}
	w.WriteHeader(http.StatusAccepted)
}

// route runs a pipeline on one event. Each destination gets only what flows to the user's consent.
func (s *service) route(ctx context.Context, p pipeline, event json.RawMessage, consent grail.Label) error {
	var bindings []grail.Binding
	for _, use := range p.script.Uses() {
		var binding grail.Binding
		var err error
		switch use.Role {
		case grail.RoleInput:
			binding, err = p.policy.Bind(use.Name, event)
		case grail.RoleQuery:
			binding, err = p.policy.Bind(use.Name, s.country)
		default:
			binding, err = p.policy.Bind(use.Name, func(ctx context.Context, message json.RawMessage) error {
				return s.deliver(ctx, use.Name, message)
			})
			binding = binding.Within(consent)
		}
		if err != nil {
			return err
		}
		bindings = append(bindings, binding)
	}
	_, err := machine.Run(ctx, p.script, bindings...)
	return err
}

// country is locate as scripts have it. They can handle its failure, but are not told the cause.
func (s *service) country(ctx context.Context, ip string) (string, error) {
	country, err := s.locate(ctx, ip)
	if err != nil {
		return "", grail.Failure("unavailable")
	}
	return country, nil
}
