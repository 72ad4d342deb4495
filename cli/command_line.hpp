#pragma once

#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace CLI {
class App;
}  // namespace CLI

namespace hashbound::cli {

/// What a flag that takes one of a few words throws for any other.
class unknown_choice : public std::invalid_argument {
 public:
  explicit unknown_choice(std::vector<std::string> words);

  [[nodiscard]] const std::vector<std::string>& words() const noexcept { return *words_; }

 private:
  std::shared_ptr<const std::vector<std::string>> words_;  // So that a copy cannot throw.
};

/// What a shell needs to know of a flag to complete it.
struct flag_facts {
  /// Such as "-o" and "--output".
  std::vector<std::string> names;
  std::string help;
  /// Empty if it takes no value.
  std::string placeholder;
  /// Empty unless its value is one of these.
  std::vector<std::string> choices;

  [[nodiscard]] bool takes_a_file() const {
    return placeholder == "FILE" || placeholder == "INPUT";
  }
};

/// The arguments of one command. Only command_line.cpp includes CLI11, which is slow to compile.
class command_line {
 public:
  /// Takes a flag's text. If it throws std::invalid_argument, that says what was expected.
  using setter = std::function<void(const std::string&)>;

  command_line(const std::string& command, const std::string& summary,
               std::vector<std::string> arguments);
  /// One that only lists the flags of a command: parse() returns false, and prints nothing.
  explicit command_line(std::vector<flag_facts>& listed);

  /// A positional argument, or with a name like "-o,--output" a flag, that must be given.
  void required(const std::string& name, std::string& target, const std::string& help);
  void required(const std::string& name, std::vector<std::string>& target, const std::string& help);
  void optional(const std::string& name, std::string& target, const std::string& help);
  void optional(const std::string& name, std::vector<std::string>& target, const std::string& help);
  void option(const std::string& name, const std::string& placeholder, const std::string& help,
              const setter& set);
  /// An option that may be given several times. `set` takes each text in turn.
  void repeated(const std::string& name, const std::string& placeholder, const std::string& help,
                const setter& set);
  void flag(const std::string& name, bool& target, const std::string& help);

  /// Returns false if it printed the help, which ends with `examples`.
  /// Throws std::invalid_argument.
  [[nodiscard]] bool parse(const std::string& examples);

 private:
  void list(const std::string& name, const std::string& placeholder, const std::string& help,
            const setter& set = {});

  std::vector<flag_facts>* listed_ = nullptr;
  std::shared_ptr<CLI::App> app_;
  std::vector<std::string> arguments_;
};

}  // namespace hashbound::cli
