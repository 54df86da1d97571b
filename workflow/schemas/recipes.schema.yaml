$schema: https://json-schema.org/draft/2020-12/schema
description: A file of phenotype recipes.
type: object
additionalProperties: false
required: [recipes]
properties:
  format_version:
    description: This version of memm reads recipes of format 1; a higher one needs a newer memm.
    const: 1
  recipes:
    description: One block for each recipe, under the name that analyses use for it.
    type: object
    additionalProperties: {$ref: "#/$defs/recipe"}
$defs:
  field:
    description: The number of a UK Biobank field.
    type: integer
    minimum: 1
  column:
    description: The name of a column of the phenotype table.
    type: string
    minLength: 1
  values:
    type: array
    minItems: 1
    items: {type: [number, string]}
  indices:
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: integer, minimum: 0}
  criteria:
    type: array
    minItems: 1
    items:
      type: object
      additionalProperties: false
      properties:
        field: {$ref: "#/$defs/field"}
        column:
          description: A column's name, or a pattern such as `diagnosis_*` for several.
          $ref: "#/$defs/column"
        codes:
          description: >-
            Codes, labels, prefixes (F32) or ranges (F00-F03), of which one is enough. Without
            them the field must hold dates, and any date counts.
          $ref: "#/$defs/values"
        missing:
          description: Codes or labels that mean no answer.
          $ref: "#/$defs/values"
        empty:
          description: >-
            What an empty cell means. By default `no_record`, which makes a control, for dates,
            ICD codes and lists of illnesses, and `no_answer` for the rest.
          enum: [no_record, no_answer]
        optional:
          description: Go on with a warning if the table lacks it.
          type: boolean
  recipe:
    type: object
    additionalProperties: false
    properties:
      based_on:
        description: A recipe whose keys this one takes, except those that it sets.
        type: string
      label:
        description: What the report calls it.
        type: string
      unit:
        description: Its unit, before any transform.
        type: string
      field: {$ref: "#/$defs/field"}
      column: {$ref: "#/$defs/column"}
      sources:
        description: Fields or columns, tried in turn within a visit.
        type: array
        minItems: 1
        items:
          type: object
          additionalProperties: false
          properties:
            field: {$ref: "#/$defs/field"}
            column: {$ref: "#/$defs/column"}
            when:
              description: Fields or columns, each with the values that it must have at that visit.
              type: object
              additionalProperties: {$ref: "#/$defs/values"}
            optional:
              description: Go on with a warning if the table lacks this source.
              type: boolean
      product:
        description: Recipes or columns to multiply.
        type: array
        minItems: 2
        items: {type: string}
      cases:
        description: What makes a case. One of these is enough.
        $ref: "#/$defs/criteria"
      controls:
        description: What else a control must meet, besides being no case.
        type: object
        additionalProperties: false
        properties:
          with:
            description: A control meets all of these, which have the keys of `cases`.
            $ref: "#/$defs/criteria"
          without:
            description: A control meets none of these, which have the keys of `cases`.
            $ref: "#/$defs/criteria"
      after_visit:
        description: Count only onsets after this visit, and leave out earlier and undated cases.
        type: integer
        minimum: 0
      follow_up:
        description: Give the years from `after_visit`, by default the scan, to onset or censoring.
        type: object
        additionalProperties: false
        required: [end]
        properties:
          end:
            description: The last day that the records cover, as in 2022-10-31.
            type: string
            pattern: ^\d{4}-\d\d-\d\d$
          censor:
            description: >-
              Dates that end a person's follow-up, with the keys of `cases`. By default those of
              death (field 40000) and, if the table has it, of loss (191).
            $ref: "#/$defs/criteria"
            minItems: 0
      instances:
        description: The visits to try, in order; by default 2, then 0. With `cases`, all count.
        $ref: "#/$defs/indices"
      follows_outcome:
        description: As a covariate, first try the visit that gave the person's outcome.
        type: boolean
      arrays:
        description: The field's array indices; each becomes a term of its own.
        $ref: "#/$defs/indices"
      combine:
        description: Make one value of a visit's repeated measurements, which are the field's arrays.
        enum: [mean, min, max]
      missing:
        description: Codes or labels that mean no answer.
        $ref: "#/$defs/values"
      recode:
        description: Codes or labels, each with the number that it stands for.
        type: object
        additionalProperties: {type: number}
      range:
        description: The lowest and highest plausible values, as in [0, 150].
        type: array
        minItems: 2
        maxItems: 2
        items: {type: number}
      threshold:
        description: Make it binary, with 1 at or above this value.
        type: number
      levels:
        description: The names of a binary variable's 0 and 1.
        type: array
        minItems: 2
        maxItems: 2
        uniqueItems: true
        items: {type: string}
      transform:
        description: Applied last, among the people who remain.
        enum: [none, log, log1p, rank_normal]
      categorical:
        description: Its values are categories, not amounts.
        type: boolean
      imaging_only:
        description: Only imaged people have it, so the TWAS leaves it out by default.
        type: boolean
