package cli

import "github.com/quasistat/quasistat/chain/contact"

func (s *settings) sisModel() model {
	return s.graphModel(graphProcess{
		name: "sis", heading: "SIS on",
		help:   "infection at lambda x their number",
		lambda: 0.12, build: contact.SIS,
		asContact: func(lambda float64, nodes int) float64 {
			if lambda <= 0 {
				return lambda // so that an error shows the value that was typed
			}
			return lambda * float64(nodes-1)
		},
	})
}
