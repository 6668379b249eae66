package qsd

type evidence struct {
	rate, meanBin Value
	absorptions   int64
}

func (c pool) diagnose(e evidence) (ws []Warning) {
	if e.absorptions < fewAbsorptions {
		ws = append(ws, warn(FewAbsorptions, "Only %d absorptions were seen, so the lifetime is rough or only a bound. Use the splitting method.", e.absorptions))
	}
	return ws
}
