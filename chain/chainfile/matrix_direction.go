package chainfile

import "cmp"

// direction chooses between rows and columns. Sums that hit their target are
// evidence; sums that merely stay under it are not.
func (s *sheet) direction(rows, cols *survey, opts MatrixOptions) (*survey, *Error) {
	rowsFit := rows.block() || opts.Block && len(rows.over) == 0
	colsFit := cols.block() || opts.Block && len(cols.over) == 0
	colsLead := len(cols.full) >= 2 && len(cols.full) > len(rows.full)
	tall, wide := s.noColumn != nil && s.noRow == nil, s.noRow != nil && s.noColumn == nil
	by, said := cmp.Or(opts.By, s.by), s.labelledDirection()
	switch {
	case by == "columns":
		return cols, nil
	case by == "rows":
		return rows, nil
	case said == "rows" && len(rows.over) == 0 && !cols.whole():
		return rows, nil
	case said == "columns" && len(cols.over) == 0 && !rows.whole(), tall && cols.whole():
		return cols, nil
	case rows.whole():
	case wide && (len(rows.over) == 0 || !cols.whole()):
	case tall && opts.Block && colsFit:
		if rowsFit {
			s.notes.warn(rowsOrColumns, fault(0, 0, "the columns were taken to hold the moves from a state, but the sums allow rows too").
				settledBy("By", "rows|columns"))
		}
		return cols, nil
	case tall && rowsFit:
		return nil, fault(0, 0, "there is no column for %s, which is absorbing if the columns hold the moves from a state, "+
			"and is never entered if the rows do", s.states(s.noColumn)).settledBy("By", "rows|columns")
	case rowsFit && (cols.whole() || colsFit && colsLead):
		return nil, fault(0, 0, "the rows have the sums of a transient block, but the full sum is found in %s, "+
			"so either may hold the moves from a state", count(len(cols.full), "column")).settledBy("By", "rows|columns")
	case rowsFit:
	case cols.whole(), (colsLead || tall) && cols.faults() < rows.faults() && (rows.faults() > 1 || opts.Block):
		return cols, nil
	}
	rowsLead := len(rows.full) >= 2 && len(rows.full) > len(cols.full) || rows.whole() && (len(rows.full) >= 2 || len(rows.still) > 0)
	if s.convention = len(cols.over) == 0 && s.noRow == nil && (!rowsLead || cols.whole()) && !s.symmetric(); s.convention {
		s.notes.warn(rowsOrColumns, fault(0, 0, "each row was taken to hold the moves from a state, as is the convention, "+
			"but the sums allow columns too, as ecologists write a survival matrix, and that gives another distribution").settledBy("By", "columns"))
	}
	return rows, nil
}

// countsDirection chooses between rows and columns for counts, whose sums say nothing.
// What shows it is a state that is entered and never left.
func (s *sheet) countsDirection(opts MatrixOptions) (string, *Error) {
	if by := cmp.Or(opts.By, s.labelledDirection()); by != "" {
		return by, nil
	}
	leaves, enters := make([]bool, s.rows), make([]bool, s.rows)
	for _, e := range s.entries {
		if e.From != e.To && e.Weight > 0 {
			leaves[e.From], enters[e.To] = true, true
		}
	}
	var byRows, byColumns bool
	for _, i := range s.absorbing {
		byRows = byRows || enters[i]
	}
	for i := range s.rows {
		byRows, byColumns = byRows || enters[i] && !leaves[i], byColumns || leaves[i] && !enters[i]
	}
	if s.by != "rows" && (byColumns && !byRows || s.by == "columns" || byColumns && s.noColumn != nil && s.noRow == nil) {
		return "", fault(0, 0, "some state is never entered if the rows hold the moves from a state, and is absorbing if the columns do; "+
			"counts do not show which").settledBy("By", "columns|rows")
	}
	return "rows", nil
}

// labelledDirection returns "rows" or "columns" if the labels say which are the states that are left.
func (s *sheet) labelledDirection() string {
	marked := func(rows, cols []string) bool {
		return len(rows) > 0 && fromWord.MatchString(rows[0]) || len(cols) > 0 && toWord.MatchString(cols[0])
	}
	switch corner := columnKey(s.corner); {
	case marked(s.rowLabels, s.colLabels), corner == "from", corner == "fromto":
		return "rows"
	case marked(s.colLabels, s.rowLabels), corner == "tofrom":
		return "columns"
	}
	return ""
}
