# The service's configuration. After a change: systemctl reload regbridge
# There is an example for each kind of device in share/doc/regbridge/examples.
version: 1

modbus:
  listen: 127.0.0.1:502           # 0.0.0.0:502 lets a PLC in
  # allow:
  #   - {from: 192.0.2.10}
  #   - {from: 192.0.2.0/24, access: read-only}

# state: /var/lib/regbridge/state.db

# ports:
#   usb: {serial: /dev/ttyUSB0}
#
# devices:
#   relays:
#     adapter: serial-switch
#     port: usb
#     unit: 1
#     watchdog: 5s
#     failsafe: {outputs: off}
#     retain: true
