$schema: https://json-schema.org/draft/2020-12/schema
description: How each analysis is fitted and tested.
$defs:
  analysis:
    properties:
      methods:
        description: The fitting methods. The first one leads the report.
        type: array
        minItems: 1
        uniqueItems: true
        items: {type: string, enum: [adaptive, published]}
        default: [adaptive]
      inference:
        description: Estimating and testing the shares.
        type: object
        additionalProperties: false
        default: {}
        properties:
          everyone:
            description: Also use the people who lack a scan or the outcome.
            type: boolean
            default: true
          splits:
            description: Each holds out a quarter of the people. More depend less on the seed.
            type: integer
            minimum: 1
            maximum: 3000
            default: 12
          outcome_type:
            description: >-
              With `auto`, two levels are binary, a time with an `event` or a recipe's `follow_up`
              is survival, and more than two `levels` are ordinal.
            type: string
            enum: [auto, continuous, binary, survival, ordinal, count, multinomial]
            default: auto
          horizon:
            description: >-
              Effects on a survival time are in time lost before this. By default, the time to
              which a tenth of the people are followed.
            type: [number, "null"]
            exclusiveMinimum: 0
            default: null
          pathways:
            description: How many pathways to find, or `auto` for as many as the data show.
            anyOf:
              - {type: integer, minimum: 1, maximum: 10}
              - const: auto
            default: 1
          mediator_groups:
            description: >-
              A table of mediators' names and their groups, each of which gets its share. By
              default an edge's group is the pair of its regions' groups.
            type: [string, "null"]
            format: path
            default: null
      adaptive:
        description: Options of the adaptive method.
        type: object
        additionalProperties: false
        default: {}
        properties:
          lambda_n:
            description: The reward for mediation. By default 0.02, or less for a weak effect.
            type: [number, "null"]
            minimum: 0
            default: null
      published:
        description: Options of the published method.
        type: object
        additionalProperties: false
        default: {}
        properties:
          penalties:
            description: Fixed lambda_a, lambda_b and lambda_n, in place of cross-validation.
            anyOf:
              - type: array
                minItems: 3
                maxItems: 3
                items: {type: number, minimum: 0}
              - type: "null"
            default: null
          penalty_scale:
            description: The paper's factor C_lambda on lambda_a and lambda_b.
            type: number
            exclusiveMinimum: 0
            default: 1
