#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace mbconform {

// What the user should know about a run, besides its results.
class Notes {
 public:
  // A run has at most one note on each of these.
  enum class Topic : std::uint8_t { kTimeout, kSettleTime, kPlantAtWork, kVectorData, kGateway, kClosing };

  void add(std::string text) { notes_.push_back({std::move(text)}); }
  void add_once(std::string text) {
    if (std::none_of(notes_.begin(), notes_.end(), [&](const Note& note) { return note.text == text; }))
      add(std::move(text));
  }
  void replace(Topic topic, std::string text) {
    std::erase_if(notes_, [&](const Note& note) { return note.topic == topic; });
    notes_.push_back({std::move(text), topic});
  }

  [[nodiscard]] std::vector<std::string> texts() const {
    std::vector<std::string> texts;
    texts.reserve(notes_.size());
    for (const Note& note : notes_) texts.push_back(note.text);
    return texts;
  }

 private:
  struct Note {
    std::string text;
    std::optional<Topic> topic;
  };
  std::vector<Note> notes_;
};

}  // namespace mbconform
