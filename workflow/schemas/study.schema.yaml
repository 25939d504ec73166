# The shape of a study file, after `extends` is resolved; docs/studies.md explains each key.
# The free mappings (options, parameters, split, ...) are closed too: they are checked against the
# fields of the source, method or protocol that they belong to.
$schema: https://json-schema.org/draft/2020-12/schema
description: A study needs `datasets` and `analyses`; `leanbci init` writes an example.
type: object
additionalProperties: false
required: [datasets, analyses]
properties:
  extends: {description: Give a study's name or file, or a list of them.}
  title: {type: string, description: Give text.}
  data_dir: {$ref: "#/$defs/folder"}
  results_dir: {$ref: "#/$defs/folder"}
  seed: {type: integer, minimum: 0, description: Give a whole number from 0 up.}
  published: {$ref: "#/$defs/flag"}
  headline: {type: string, description: Give the name of one of the study's tables.}
  datasets:
    type: object
    description: Give a mapping from names to datasets.
    minProperties: 1
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties: {$ref: "#/$defs/dataset"}
  analyses:
    type: object
    description: Give a mapping from names to analyses.
    minProperties: 1
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties: {$ref: "#/$defs/analysis"}
  tables:
    type: object
    description: Give a mapping from tables to the analyses of their rows.
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties:
      description: Give a list of analyses, or a mapping from row labels to analyses.
      type: [array, object]
      minItems: 1
      minProperties: 1
      items: {type: string}
      additionalProperties: {type: string}
  claims:
    type: object
    description: Give a mapping from names to claims.
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties: {$ref: "#/$defs/claim"}

$defs:
  name:
    pattern: ^\w[\w.-]*$
    description: Use letters, digits, dots, hyphens and underscores, as it becomes a file name.
  folder: {type: [string, integer], minLength: 1, description: Give a folder.}
  flag: {type: boolean, description: Give true or false.}
  mapping: {type: object, description: "Give a mapping, such as {key: value}."}
  names:
    type: array
    description: Give a list, such as [a, b].
    items:
      type: [string, integer]
      pattern: ^[^,]+$
      description: Give a name without a comma; quote it if it looks like a decimal number.
  derivation:
    enum: [none, bipolar, car, small_laplacian, large_laplacian]
    description: Give one of those.
  dataset:
    type: [object, "null"]
    description: Give a mapping, or nothing for a public dataset's defaults.
    additionalProperties: false
    properties:
      source: {type: string, description: Give the name of a source.}
      folder: {type: string, description: Give a folder; quote it if it looks like a number.}
      options: {$ref: "#/$defs/mapping"}
      subjects: {$ref: "#/$defs/names"}
      exclude: {$ref: "#/$defs/names"}
      download: {enum: [true, false, if_empty], description: "Give true or false, or if_empty."}
      excerpt_of: {type: string, description: Give the name of another of the study's datasets.}
      mirrors: {$ref: "#/$defs/names"}
      simulate: {$ref: "#/$defs/mapping"}
      erd:
        type: [object, boolean]
        not: {const: true}
        description: Give false, or a mapping with `derivation` and `channels`.
        additionalProperties: false
        properties:
          derivation: {$ref: "#/$defs/derivation"}
          channels: {$ref: "#/$defs/names"}
  analysis:
    type: object
    description: An analysis needs `dataset`, `method` and `protocols`.
    additionalProperties: false
    required: [dataset, method, protocols]
    properties:
      dataset:
        type: [string, array]
        description: Give the name of one of the study's datasets, or a list of them.
        minItems: 1
        items: {type: string, description: Give the name of one of the study's datasets.}
      classes: &names {$ref: "#/$defs/names"}
      derivation: &derivation {$ref: "#/$defs/derivation"}
      channels: *names
      method: {type: string, description: "Give the name of a method, or FILE.py:NAME."}
      parameters: &mapping {$ref: "#/$defs/mapping"}
      split: *mapping
      optional: {$ref: "#/$defs/flag"}
      protocols: &protocols
        type: [array, object]
        description: Give a list of protocols, or a mapping from protocols to their options.
        minItems: 1
        minProperties: 1
        items: {type: string}
        additionalProperties: {type: [object, "null"]}
      per_dataset:
        type: object
        description: Give a mapping from datasets to the keys that differ there.
        additionalProperties:
          type: object
          description: "Give the keys that differ on that dataset, such as {channels: [C3, C4]}."
          additionalProperties: false
          properties:
            classes: *names
            derivation: *derivation
            channels: *names
            parameters: *mapping
            split: *mapping
            protocols: *protocols
  claim:
    type: object
    description: A claim needs `says` and `compare`.
    additionalProperties: false
    required: [says, compare]
    properties:
      says: {type: string, minLength: 1, description: Give the claim as a sentence.}
      compare:
        type: array
        description: Give two analyses, first the one that is said to be better or no worse.
        minItems: 2
        maxItems: 2
        items: {type: string, description: Give the name of an analysis.}
      margin: {type: number, description: "Give the loss that counts as no worse, such as 0.05."}
      metric: {enum: [kappa, accuracy], description: Give one of those.}
      protocol:
        enum: [transfer, nested_cv, random_splits, cross_subject]
        description: Give one of those; the others are optimistic, or give no single score.
      thesis: {$ref: "#/$defs/flag"}
