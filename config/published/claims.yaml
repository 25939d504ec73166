# Where Yang (2013) makes each claim, and the two rows of a table whose printed means bear on it.
# `figures` stands in where it prints no means. Shown beside ours, never used.

claims:
  m_opt_two_classes:
    {section: 4.4.1, table: table_4_3, rows: [kappa (m_opt), kappa (m = 3)]}
  m_opt_four_classes:
    {section: 4.4.1, table: table_4_4, rows: [kappa (m_opt), kappa (m = 3)]}
  full_cap_beats_20:
    {section: 4.4.2, table: table_4_6, rows: [Full cap, Subset 1]}
  full_cap_beats_17:
    {section: 4.4.2, table: table_4_6, rows: [Full cap, Subset 2]}
  full_cap_beats_13:
    {section: 4.4.2, table: table_4_6, rows: [Full cap, Subset 3]}
  csti_beats_csl:
    {section: 5.3.1, table: table_5_2, rows: [CSTI, CSL]}
  csti_beats_three:
    {section: 5.3.2, table: table_5_3, rows: [CSTI, 3C TDP]}
  csti_matches_csp:
    {section: 5.3.2, table: table_5_3, rows: [CSTI, CSP TDP]}
  csti_matches_csp_splits:
    {section: 5.3.4, table: table_5_7, rows: [CSTI, CSP TDP]}
  tdp_with_csp:
    {section: 5.3.2, table: table_5_3, rows: [CSP TDP, CSP BP]}
  tdp_on_three:
    {section: 5.3.2, table: table_5_3, rows: [3C TDP, 3C BP]}
  forward_is_worse:
    {section: 5.3.3, table: table_5_4, rows: [Standard TDP, Forward TDP], figures: "p < 0.01"}
  backward_beats_forward:
    {section: 5.3.3, table: table_5_4, rows: [Backward TDP, Forward TDP], figures: "p < 0.01"}
  tfdf_beats_csp:
    {section: 6.5.1, table: table_6_5, rows: [TFDF, with CSP], peak: true}
  tfdf_beats_broad_band:
    {section: 6.5.1, table: table_6_5, rows: [TFDF, without CSP], peak: true}
  fscore_beats_csp:
    {section: 6.5.1, table: table_6_5, rows: [F score, with CSP], peak: true}
  fscore_beats_broad_band:
    {section: 6.5.1, table: table_6_5, rows: [F score, without CSP], peak: true}
  fscore_beats_tfdf:
    {section: 6.5.1, table: fscore_wins, rows: [F score, TFDF], figures: "63.0 % wins"}
  tfdf_matches_csp:
    {section: 6.5.2, table: table_6_7, rows: [TFDF, CSP], peak: true, percent: true}
  tfdf_matches_fbcsp:
    {section: 6.5.2, table: table_6_7, rows: [TFDF, FBCSP], peak: true, percent: true}
  fscore_matches_csp:
    {section: 6.5.2, table: table_6_7, rows: [F score, CSP], peak: true, percent: true}
  fscore_matches_fbcsp:
    {section: 6.5.2, table: table_6_7, rows: [F score, FBCSP], peak: true, percent: true}
  artefacts_cost_nothing:
    {section: 7.4.2, table: table_7_7, rows: [All, Clean]}
