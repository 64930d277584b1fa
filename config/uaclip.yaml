# Two Uaclip terminals. Try it without them:
#   regbridge run --simulate config/uaclip.yaml
modbus:
  listen: 127.0.0.1:1502          # 0.0.0.0:502 lets a PLC in

ports:
  first: {serial: /dev/ttyUSB0, baud: 9600}
  second: {serial: /dev/ttyUSB1, baud: 9600}

devices:
  # The PLC gives this one each text and question.
  desk: {adapter: uaclip, port: first, unit: 5, columns: 20, rows: 2}

  # This one needs no PLC logic: each pass becomes one record.
  packing:
    adapter: uaclip
    port: second
    unit: 6
    dialog:
      - {ask: "Order?", name: order, length: 8, required: true}
      - {ask: "Pieces?", name: pieces, type: u16}
      - {ask: "Packer?", name: packer, length: 4}
      - {show: "Thank you"}
