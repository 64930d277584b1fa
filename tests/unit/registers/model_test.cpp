// Random histories of a master, a device and their line, held against a simple model of each of
// the four kinds of point. The test's parameter is the seed.
#include <gmock/gmock.h>

#include <random>

#include "api/text.hpp"
#include "registers/functions.hpp"
#include "support/probe.hpp"

namespace regbridge::test {
namespace {

constexpr int steps = 150;

class History : public testing::TestWithParam<int> {
 protected:
  int pick(int count) { return static_cast<int>(chance_() % static_cast<unsigned>(count)); }

  /// Even seeds run with the option.
  static std::string sometimes(const std::string& option) {
    return GetParam() % 2 == 0 ? option : "";
  }

  /// `lose` is called when the device loses what it was sent.
  void disturb(
      ProbePlant& plant, const std::function<void()>& lose = [] {}) {
    switch (pick(6)) {
      case 0:
        plant.run(50ms);
        lose();
        plant.say("*");
        plant.run(50ms);
        break;
      case 1:
        plant.line.plugged = false;
        plant.run(pick(3000) * 1ms + 1ms);
        lose();
        plant.line.plugged = true;
        plant.run(300ms);
        break;
      case 2:
        plant.run(50ms);
        plant.restart_gateway(true);
        break;
      case 3:
        plant.line.transmit(Bytes(static_cast<std::size_t>(pick(5) + 1), 0xFF));
        break;
      default:
        plant.run(pick(4000) * 1ms);
    }
  }

  /// How the device answers from now on: mostly with yes, else with no or not at all.
  void choose_answer(ProbePlant& plant) {
    plant.answer =
        std::array{"no", "", "ok", "ok", "ok", "ok"}.at(static_cast<std::size_t>(pick(6)));
  }

  static void calm_down(ProbePlant& plant) {
    plant.answer = "ok";
    plant.answers_polls = true;
    plant.run(12s);
    ASSERT_EQ(plant.number("status.online"), 1);
  }

 private:
  std::mt19937 chance_{static_cast<unsigned>(GetParam())};
};

TEST_P(History, AReadingIsTheLatestAnswerOr0B) {
  ProbePlant plant;
  std::map<double, Time> answered;  // since the device last lost its state
  const auto device = plant.line.script;
  plant.line.script = [&](const Bytes& frame) {
    if (plant.answers_polls) {
      answered[++plant.level] = plant.line.now();
    }
    return device(frame);
  };
  for (int step = 0; step < steps; ++step) {
    plant.answers_polls = pick(3) > 0;
    disturb(plant, [&] { answered.clear(); });
    if (const auto level = plant.number("level"); level >= 0) {
      ASSERT_TRUE(answered.contains(level)) << "step " << step;
      ASSERT_EQ(level, answered.rbegin()->first) << "step " << step;
      ASSERT_LE(plant.line.now() - answered[level], 5s + 100ms) << "step " << step;
    }
    if (pick(10) == 0) {
      calm_down(plant);
      ASSERT_EQ(plant.number("level"), plant.level);
    }
  }
}

/// The elements of `words`, by index.
using Elements = std::map<std::size_t, double>;

/// Has the device take what it does not refuse, also when its answer is lost.
void record_words(ProbePlant& plant, Elements& held, int& frames) {
  plant.line.script = [&, device = plant.line.script](const Bytes& frame) {
    const auto text = to_text(frame);
    frames += frame[0] != 'R' ? 1 : 0;
    for (const auto part : split(trim(text), ' ')) {
      if (part.starts_with("words") && plant.answer != "no") {
        held[static_cast<std::size_t>(part[5] - '0')] =
            static_cast<double>(parse_integer(part.substr(7)).value());
      }
    }
    return device(frame);
  };
}

TEST_P(History, AnOutputIsWhatWasLastAccepted) {
  ProbePlant plant(sometimes("write_mode: queued"));
  Elements accepted;
  Elements attempted;
  Elements held;
  int frames = 0;
  record_words(plant, held, frames);
  for (int step = 0; step < steps; ++step) {
    SCOPED_TRACE(step);
    if (pick(4) == 0) {
      plant.answer = "ok";
      disturb(plant, [&] { held.clear(); });
    }
    const auto first = static_cast<std::size_t>(pick(3));
    Words words(static_cast<std::size_t>(pick(3 - static_cast<int>(first)) + 1));
    std::ranges::generate(words, [&] { return pick(12) == 0 ? 101 : pick(3); });
    const auto request = request_for({Table::registers, static_cast<Address>(10 + first), words});
    choose_answer(plant);
    const auto exception = exception_in(plant.ask(1, request));
    plant.run(pick(2) * 20ms);  // what is owed meets that answer too
    plant.answer = "ok";
    const bool valid = std::ranges::max(words) <= 100;
    ASSERT_EQ(exception == Exception::illegal_value, !valid);
    for (std::size_t index = 0; valid && index < words.size(); ++index) {
      (exception == Exception::none ? accepted : attempted)[first + index] = words[index];
    }

    const auto shown = plant.get("words").value();
    for (std::size_t index = 0; index < 3; ++index) {
      ASSERT_EQ(shown.number(index), accepted.contains(index) ? accepted[index] : 0);
      ASSERT_TRUE(accepted.contains(index) || attempted.contains(index) || !held.contains(index));
    }
    if (exception == Exception::none && pick(3) == 0) {
      calm_down(plant);
      ASSERT_THAT(held, testing::IsSupersetOf(accepted));
      frames = 0;
      ASSERT_EQ(exception_in(plant.ask(1, request)), Exception::none);
      plant.run(1s);
      ASSERT_EQ(frames, 0) << "a repeat was sent";
    }
  }
}

TEST_P(History, AQueuedCommandFindsTheOutputsAsTheyWereWhenItWasFired) {
  ProbePlant plant("write_mode: queued");
  plant.await_online();
  Elements written;
  Elements held;
  std::vector<Elements> fired;
  std::vector<Elements> found;
  int frames = 0;
  record_words(plant, held, frames);
  plant.line.script = [&, device = plant.line.script](const Bytes& frame) {
    if (frame[0] == 'g') {
      found.push_back(held);
    }
    return device(frame);
  };
  for (int step = 0; step < 3 * steps; ++step) {
    if (const int choice = pick(8); choice < 4) {
      const auto index = static_cast<std::size_t>(pick(3));
      const auto value = static_cast<std::uint16_t>(pick(3));
      plant.ask(1, request_for({Table::registers, static_cast<Address>(10 + index), {value}}));
      written[index] = value;
    } else if (choice == 4) {
      ASSERT_EQ(plant.fire("go", {{"speed", 1}}), Exception::none);
      fired.push_back(written);
    } else {
      plant.run(pick(4) * 1ms);
    }
    for (const auto& [index, value] : written) {
      ASSERT_EQ(plant.get("words")->number(index), value) << "step " << step;
    }
  }
  plant.run(5s);
  EXPECT_EQ(found, fired);
  EXPECT_EQ(held, written);
}

TEST_P(History, ACommandRunsOnceForEachNewTrigger) {
  const bool every_write = GetParam() % 2 == 0;
  ProbePlant plant(sometimes("trigger: every-write"));
  std::uint16_t standing = 0;
  int runs = 0;
  for (int step = 0; step < steps; ++step) {
    SCOPED_TRACE(step);
    if (pick(4) == 0) {
      disturb(plant);
    }
    ASSERT_THAT(plant.writes(), testing::IsEmpty()) << "a command ran by itself";
    const auto speed = static_cast<std::uint16_t>(pick(9) + 1);
    const auto trigger = static_cast<std::uint16_t>(pick(3));
    const bool fires = trigger != 0 && (every_write || trigger != standing);
    choose_answer(plant);
    const auto exception =
        exception_in(plant.ask(1, request_for({Table::registers, 30, {speed, trigger}})));
    const auto sent = plant.writes();
    if (fires && (exception == Exception::none || !sent.empty())) {
      ++runs;
      ASSERT_THAT(sent, testing::ElementsAre("go " + std::to_string(speed)));
      ASSERT_EQ(exception == Exception::none, plant.answer == "ok");
      ASSERT_EQ(plant.number("go.result"), plant.answer == "ok"   ? 0
                                           : plant.answer == "no" ? 4
                                                                  : 11);
    } else {
      ASSERT_THAT(sent, testing::IsEmpty());
    }
    standing = exception == Exception::none || !sent.empty() ? trigger : standing;
    ASSERT_EQ(plant.number("go.trigger"), standing);
    ASSERT_EQ(plant.number("go.done"), standing);
  }
  EXPECT_GT(runs, 0);
}

TEST_P(History, AnEventIsShownInOrderUntilAcknowledgedOrCountedAsLost) {
  constexpr std::size_t capacity = 3;
  ProbePlant plant("event_queue: 3");
  std::deque<int> queue;
  int count = 0;
  int lost = 0;
  double ack = 0;
  for (int step = 0; step < 3 * steps; ++step) {
    SCOPED_TRACE(step);
    const auto sequence = plant.number("key.sequence");
    const int choice = pick(8);
    if (choice == 0) {
      disturb(plant);
    } else if (choice < 4) {
      plant.run(1ms);  // the port is open
      plant.say("!" + std::to_string(++count));
      plant.run(50ms);
      queue.size() < capacity ? queue.push_back(count) : static_cast<void>(++lost);
    } else {
      // The right number, the one of the last scan, and the one that would come next.
      ack = choice < 6 ? sequence : choice == 6 ? ack : sequence + 1;
      ASSERT_EQ(plant.set("key.ack", ack), Exception::none);
      if (choice < 6 && !queue.empty()) {
        queue.pop_front();
      }
    }
    ASSERT_EQ(plant.number("key.pending"), queue.size());
    ASSERT_EQ(plant.number("key.sequence") == 0, queue.empty());
    ASSERT_EQ(plant.number("key.code"), queue.empty() ? 0 : queue.front());
    ASSERT_EQ(plant.number("key.count"), count);
    ASSERT_EQ(plant.number("key.last.code"), count);
    ASSERT_EQ(plant.number("key.lost"), lost);
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, History, testing::Range(1, 21));

}  // namespace
}  // namespace regbridge::test
