meta:
  id: mysat
  endian: be
  encoding: ASCII
seq:
  - {id: magic, contents: MY}
  - {id: mode, type: u1, enum: mode}
  - {id: battery_raw, type: u2}
  - {id: deployed, type: b1}
  - {id: resets, type: b7}
  - {id: panels, type: panel, repeat: expr, repeat-expr: 2}
  - {id: motto, type: strz}
instances:
  battery_v: {value: battery_raw / 1000.0}
types:
  panel:
    seq:
      - {id: temperature_c, type: s1}
enums:
  mode: {0: safe, 1: nominal}
