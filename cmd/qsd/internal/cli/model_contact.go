package cli

import "github.com/quasistat/quasistat/chain/contact"

func (s *settings) contactModel() model {
	return s.graphModel(graphProcess{
		name: "contact", heading: "Contact process on",
		help:       "infection at lambda x the share of active neighbours (default)",
		onBoundary: "a site on the boundary has fewer neighbours, so each counts for more; for one rate on every edge, use sis",
		lambda:     1.5, build: contact.Process,
		asContact: func(lambda float64, _ int) float64 { return lambda },
	})
}
