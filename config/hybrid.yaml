# Chapter 3 of Yang (2013), whose own recordings are private. docs/hybrid.md explains each choice.
title: The hybrid interface of Yang (2013), on other data
published: true
headline: table_3_1

datasets:
  # Two runs of a minute for each subject, 8 MB in all. Their first halves train.
  eegmmidb:
    subjects: [S001, S002, S003]
    options: {task: rest, epoch: [0, 29]}
    erd: false
  simulated_eog:
    simulate: {}
    erd: false
  # The same simulated sessions, cut into their rests and their time under eye control.
  simulated_alpha:
    source: simulated_eog
    options: {task: alpha, epoch: [0, 10]}
    simulate: {}
    erd: false

analyses:
  alpha_switch: {dataset: eegmmidb, method: alpha-switch, protocols: [switching]}
  alpha_in_control:
    dataset: simulated_alpha
    method: alpha-switch
    parameters: {window: [1, 10]}
    protocols: [switching]
  saccades: {dataset: simulated_eog, method: saccades, protocols: [saccade_path]}

tables:
  table_3_1: [alpha_switch]
  table_3_1-eye_control: [alpha_in_control]
  table_3_2: [saccades]
  table_3_3: [saccades]
