#include <gmock/gmock.h>

#include <numeric>

#include "played.hpp"
#include "support/hex.hpp"

namespace regbridge::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using Numbers = std::vector<double>;

std::string raw(std::string_view digits) { return to_text(hex(digits)); }

TEST(BuiltInProtocols, MhZ19SkipsNoiseAndBadSums) {
  Played sensor("mh-z19");
  const auto request = raw("FF 01 86 00 00 00 00 00 79");
  sensor.replies[request] = raw("FF 86 02 7D 42 00 00 00 BA");
  sensor.run(10s);
  EXPECT_EQ(sensor.get("co2"), std::nullopt);
  sensor.replies[request] = raw("00 FF FF 86 02  FF 86 02 7C 42 00 00 00 BA");
  sensor.await_online();
  EXPECT_EQ(sensor.number("co2"), 636);
  EXPECT_EQ(sensor.fire("calibrate_span", {{"ppm", 2000}}), Exception::none);
  EXPECT_EQ(sensor.line.sent.back().bytes, hex("FF 01 88 07 D0 00 00 00 A0"));
}

TEST(BuiltInProtocols, Pms5003IsJoinedAnywhereAndMissedWhenSilent) {
  const auto frame = raw("424d001c00000008000800000008000800d20046002d001e00000000970002c5");
  for (std::size_t cut = 1; cut < frame.size(); ++cut) {
    for (const auto& remains : {frame.substr(cut), frame.substr(0, cut)}) {
      Played sensor("pms5003");
      sensor.say(remains + frame);
      EXPECT_EQ(sensor.number("pm2_5"), 8) << cut;
      sensor.run(10s);
      EXPECT_EQ(sensor.number("status.online"), 0);
      sensor.say(frame);
      EXPECT_EQ(sensor.number("pm10"), 8);
    }
  }
}

TEST(BuiltInProtocols, MtSicsServesNoWeightBesideAnError) {
  Played scale("mt-sics");
  scale.replies = {{"I4\r\n", "ES\r\n"}, {"T\r\n", "T I\r\n"}, {"Z\r\n", "Z A\r\n"}};
  for (const std::string error : {"S I", "S +", "S -", "ES", "S S  Error 10b"}) {
    scale.replies["SI\r\n"] = "\xFFS D     -0.125 kg\r\n";
    scale.run(6s);
    EXPECT_EQ(scale.number("weight"), -0.125);
    EXPECT_EQ(scale.number("stable"), 0);
    scale.replies["SI\r\n"] = error + "\r\n";
    scale.run(300ms);
    EXPECT_EQ(scale.get("weight"), std::nullopt);
    EXPECT_EQ(scale.number("status.online"), 1);
  }
  EXPECT_EQ(scale.fire("tare"), Exception::device_failure);
  EXPECT_EQ(scale.fire("zero"), Exception::none);
}

TEST(BuiltInProtocols, NmeaSentencesAgeApart) {
  Played mast("nmea0183");
  mast.say("0.2,N,A*3B\r\n$IIMW$IIMWV,271.0,R,000.2,N,A*3B\r\n$IIMWV,272.0,R,000.2,N,A*3B\r\n");
  mast.say("$WIMWV,,T,,,V*7C\r\n");
  EXPECT_EQ(mast.number("wind_angle"), 271);
  EXPECT_EQ(mast.get("latitude"), std::nullopt);
  for (int count = 0; count < 50; ++count) {
    mast.say("$GPVTG,108.53,T,,M,0.04,N,0.07,K,A*31\r\n");
  }
  EXPECT_EQ(mast.get("wind_angle"), std::nullopt);
  EXPECT_NEAR(mast.number("course"), 108.53, 1e-4);
  EXPECT_EQ(mast.port().config().serial.baud, 4800);
}

TEST(BuiltInProtocols, NmeaServesNoPositionThatIsInDoubt) {
  Played mast("nmea0183");
  const auto latitude_of = [&mast](const std::string& fields) {
    const auto content = "GPRMC,101530,A," + fields + ",00815.0,W,0.0,0.0,170326,,,A";
    const auto sum =
        std::accumulate(content.begin(), content.end(), std::uint8_t{}, std::bit_xor());
    mast.say("$" + content + "*" + to_hex({&sum, 1}) + "\r\n");
    return mast.get("latitude");
  };
  for (const auto* doubtful : {"4730.0,", "4760.0,N", "9130.0,N"}) {
    EXPECT_EQ(latitude_of("4730.0,S"), Value(-475'000'000));
    EXPECT_EQ(latitude_of(doubtful), std::nullopt) << doubtful;
  }
  mast.say("$GPVTG,108.53,T,,M,0.04,N,0.07,K,N*3E\r\n");
  EXPECT_EQ(mast.get("course"), std::nullopt);
  EXPECT_EQ(mast.number("status.errors"), 0);
}

TEST(BuiltInProtocols, DconModulesShareABusWithAndWithoutChecksums) {
  Plant bus({"adapter: custom, protocol: dcon, unit: 1, address: 0x21",
             "adapter: custom, protocol: dcon, unit: 2, parameters: {checksum: true}"});
  bus.await_online(1);
  bus.await_online(2);
  EXPECT_THAT(bus.line.take_sent(),
              testing::IsSupersetOf({to_bytes("#21\r"), to_bytes("$012B7\r")}));
  EXPECT_NEAR(bus.get("analog", 2)->number(7), 7.5678, 1e-6);
  EXPECT_EQ(bus.number("baud_code", 1), 6);
}

TEST(BuiltInProtocols, EachLineOfAScannerIsOneEvent) {
  Played scanner("line-scanner");
  scanner.say("a\r\nb\rb\n\r\n");
  const auto lines = scanner.drain("line", [&] { return scanner.get("line.text")->text; });
  EXPECT_THAT(lines, ElementsAre("a", "b", "b"));
  EXPECT_EQ(scanner.number("status.errors"), 0);
}

TEST(DescribedProtocols, LabelsInAnyOrderSeveralLinesStartUpAndWrites) {
  Played chamber(R"({framing: {terminator: "\r\n", send_terminator: "\n"},
    points: {t: {address: 0, type: i16, resolution: 0.1}, rh: {address: 1}, zones: {address: 2, count: 3, if_empty: 99},
             set: {address: 10, type: i16, resolution: 0.1, max: 80}, name: {address: 20, type: text, count: 8}},
    startup: [{send: REMOTE, expect: OK}],
    polls: [{send: ALL, expect: ["R,{fields}", "Z {zones:dec*;}", "SET {set:dec}"], separator: ",",
             fields: ["Ta={t:dec}C", "Ua={rh:dec}P"]}],
    writes: [{send: "SET {set:dec+06.1}", expect: OK}, {send: 'NAME "{name}"', expect: OK}],
    errors: [{frame: "ERR{_}"}]})");
  chamber.replies = {{"REMOTE\n", "OK\r\n"},
                     {"ALL\n", "R,Ua=45P,Pa=1H,Ta=-3.5C\r\nZ 1;2\r\nSET 20\r\n"},
                     {"SET -012.5\n", "OK\r\n"},
                     {"NAME \"a b\"\n", "ERR 7\r\n"}};
  chamber.await_online();
  EXPECT_EQ(chamber.number("t"), -35);
  EXPECT_EQ(chamber.number("rh"), 45);
  EXPECT_EQ(chamber.get("zones")->numbers, (Numbers{1, 2, 99}));
  EXPECT_EQ(chamber.number("set"), 200);
  EXPECT_EQ(chamber.set("set", -125), Exception::none);
  EXPECT_EQ(chamber.set("set", 801), Exception::illegal_value);
  EXPECT_EQ(chamber.set("name", std::string("a\"b")), Exception::illegal_value);
  EXPECT_EQ(chamber.set("name", std::string("a\nb")), Exception::device_failure);
}

TEST(DescribedProtocols, MarksBitsBcdAndAnEvent) {
  Played meter(R"({notation: hex, framing: {start: "02", end: "03"}, checksum: {type: xor, from: 1},
    points: {total: {address: 0, type: u32, scale: 0.01}, t: {address: 2, type: i16, offset: -40},
             alarm: {address: 0, type: bit}, mode: {address: 3}, relays: {address: 8, type: bit, count: 2, if_empty: 0}},
    events: {batch: {address: 10, fields: {litres: {}}}},
    polls: [{send: 02 51 03, expect: "02 {total:bcd3le} {t:u8} {alarm:bits1} {_:bits4} {mode:bits3} 03"}],
    writes: [{send: "02 57 {_:bits6} {relays:bits1*2} 03"}],
    unasked: [{frame: "02 42 {litres:u16le} 03", event: batch}]})");
  meter.replies[raw("02 51 03 52")] = raw("02 42 10 01 03 50  02 56 34 12 1E 85 03 E8");
  meter.await_online();
  EXPECT_EQ(meter.number("total"), 123456);
  EXPECT_EQ(meter.number("t"), -10);
  EXPECT_EQ(meter.number("alarm"), 1);
  EXPECT_EQ(meter.number("mode"), 5);
  EXPECT_EQ(meter.number("batch.litres"), 272);
  meter.set("relays", 1);
  EXPECT_EQ(meter.line.sent.back().bytes, hex("02 57 02 03 56"));
}

TEST(DescribedProtocols, ALengthACrcByParametersAndSilence) {
  EXPECT_EQ(
      problems_of(
          {R"(adapter: custom, unit: 1, protocol: {notation: hex, framing: {length: {at: 0, plus: 3}},
    checksum: {type: crc, polynomial: 0x1021, from: 1}, commands: {say: {address: 0, arguments: {s: {type: text, count: 9}},
    send: "{length:u8} {s}"}}, examples: [{send: 09 313233343536373839 31C3, values: {s: "123456789"}}]})"}),
      "");
  Played gauge(
      R"({notation: hex, framing: {silence: true}, points: {level: {address: 0, max: 1000}}, unasked: [{frame: "{level:u16}"}]})");
  gauge.say(raw("0102"));
  EXPECT_EQ(gauge.number("level"), 258);
  gauge.say(raw("FFFF"));
  EXPECT_EQ(gauge.get("level"), std::nullopt);
}

TEST(DescribedProtocols, ALateReplyAnswersNoOtherPoll) {
  Plant plant(
      {R"(adapter: custom, unit: 1, protocol: {framing: {terminator: "\n"}, points: {a: {address: 0}, b: {address: 1}},
    polls: [{send: A, expect: "{a:dec}"}, {send: B, expect: "{b:dec}"}]})"},
      {.simulate = false});
  plant.line.script = [&, count = 0](const Bytes& frame) mutable {
    plant.line.transmit(to_bytes(frame[0] == 'A' ? "1\n" : "2\n"), ++count == 3 ? 800ms : 0ms);
    return true;
  };
  EXPECT_FALSE(
      plant.run_until([&] { return plant.number("a") == 2 || plant.number("b") == 1; }, 10s));
  EXPECT_EQ(plant.number("b"), 2);
}

TEST(DescribedProtocols, MistakesAreNamed) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"polls: [{send: A, expect: '{b:dec}'}]", "{b:dec} names no point"},
      {"polls: [{send: A, expect: '{a:float}'}]", "unknown format: use u8"},
      {"polls: [{send: A, expect: '{a}'}]", "is text, but its point is a number"},
      {"polls: [{send: A, expect: '{a:bits3}'}]", "do not fill a byte"},
      {"polls: [{send: A, expect: '{_}{a:dec}'}]", "nothing says where {_} ends"},
      {"polls: [{send: '{a:dec}'}]", "only 'writes' can send a point"},
      {"polls: [{send: A, expect: '{a:dec}{_:u8*0}'}]", "cannot be repeated that often"},
      {"commands: {c: {address: 9, send: '{f:dec}', arguments: {f: {min: 9, max: 1}}}}",
       "lies between 'min' and 'max'"},
      {"polls: [{send: A}]", "'a' is in no frame"},
      {"unasked: [{frame: 'V{a:dec}', event: e}], events: {e: {address: 9, fields: {f: {}}}}",
       "the field 'f' is in no frame"},
      {"polls: [{send: A, expect: '{a:dec}'}], commands: {c: {address: 9, send: C, arguments: {f: "
       "{}}}}",
       "the field 'f' is in no frame"},
      {"unasked: [{frame: 'V={a:dec}'}], examples: [{receive: 'V=x'}]",
       "at byte 2, expected {a:dec}"},
      {"unasked: [{frame: 'V={a:dec}'}], examples: [{receive: 'V=1.5', values: {a: 1.5}}]",
       "gives 'a' as 2"}};
  for (const auto& [keys, expected] : cases) {
    EXPECT_THAT(problems_of({"adapter: custom, unit: 1, protocol: {framing: {terminator: newline}, "
                             "points: {a: {address: 0}}, " +
                             keys + "}"}),
                HasSubstr(expected));
  }
}

TEST(DescribedProtocols, AControlCharacterIsNotTakenForTheLettersOfItsName) {
  for (const std::string framing : {"terminator: CR", "terminator: '<CR><LF>'", "terminator: 0x0D",
                                    "start: STX, terminator: newline", "end: etx",
                                    R"(terminator: newline, send_terminator: '\r')"}) {
    EXPECT_THAT(problems_of({"adapter: custom, unit: 1, protocol: {framing: {" + framing +
                             "}, points: {a: {address: 0}}, unasked: [{frame: '{a:dec}'}]}"}),
                HasSubstr("write control characters in double quotes"))
        << framing;
  }
}

TEST(DescribedProtocols, ABackslashCanBePartOfAMark) {
  Played device(
      R"({framing: {end: "\e\\"}, points: {a: {address: 0}}, unasked: [{frame: "A{a:dec}\e\\"}]})");
  device.say("A5\x1B\\");
  EXPECT_EQ(device.number("a"), 5);
}

TEST(BuiltInProtocols, DconServesNoMarkForOutOfRange) {
  for (const std::string first : {"+7.2111", "-0000", "+9999", "+9999.9", "+72111"}) {
    Played module("dcon");
    module.replies["#01\r"] = ">" + first + "+7.2567+7.3125+7.1000+7.4712+7.2555+7.1234+7.5678\r";
    module.replies["$012\r"] = "!01200600\r";
    module.run(10s);
    EXPECT_EQ(module.get("analog").has_value(), first == "+7.2111") << first;
  }
}

TEST(DescribedProtocols, AReplyWithAParityErrorIsNoValue) {
  Played meter(
      "{framing: {terminator: newline}, points: {a: {address: 0}}, polls: [{send: 'A{_:dec02}', "
      "expect: '{a:dec}'}]}");
  meter.replies["A00\r"] = "123\r";
  meter.await_online();
  meter.replies["A00\r"] = "173\r";
  meter.line.damaged = '7';
  EXPECT_FALSE(meter.run_until([&] { return meter.number("a") != 123 && meter.get("a"); }, 10s));
  EXPECT_EQ(meter.number("status.last_error"), 2);
}

TEST(DescribedProtocols, ARequestLongerThanAFrameIsRefusedUnsent) {
  Played meter(
      "{framing: {terminator: newline}, commands: {c: {address: 0, send: 'A{_:text1024}'}}}");
  EXPECT_EQ(meter.fire("c"), Exception::illegal_value);
  EXPECT_THAT(meter.line.sent, testing::IsEmpty());
}

}  // namespace
}  // namespace regbridge::test
