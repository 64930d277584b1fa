# Plantower PMS5003 particle sensor, which streams by itself.
notation: hex
baud: 9600
framing: {start: 42 4D, length: {at: 2, format: u16, plus: 4}}
checksum: {type: sum16}
points:
  pm1: {address: 0, units: µg/m³, description: In ambient air}
  pm2_5: {address: 1, units: µg/m³, description: In ambient air}
  pm10: {address: 2, units: µg/m³, description: In ambient air}
  standard: {address: 3, count: 3, units: µg/m³, description: The same for standard particles}
  particles: {address: 6, count: 6, description: "In 0.1 l, above 0.3, 0.5, 1, 2.5, 5 and 10 µm"}
unasked:
  - frame: 42 4D 00 1C {standard:u16*3} {pm1:u16} {pm2_5:u16} {pm10:u16} {particles:u16*6} {_:u16}
    every: 2s
examples:
  - receive: 424d001c00000008000800000008000800d20046002d001e00000000970002c5
    values: {pm1: 0, pm2_5: 8, pm10: 8, particles: [210, 70, 45, 30, 0, 0]}
