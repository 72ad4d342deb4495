// Scripts for the shells, made from the flags that the commands declare.

#include <string>
#include <vector>

#include "commands.hpp"
#include "console.hpp"
#include "core/text.hpp"
#include "flags.hpp"

namespace hashbound::cli {
namespace {

using words = std::vector<std::string>;

struct command_facts {
  std::string name;
  std::string summary;
  std::vector<flag_facts> flags;
  /// What its arguments are, unless they are files.
  words arguments;
};

using tool_facts = std::vector<command_facts>;

tool_facts list_commands() {
  tool_facts all;
  words names;
  for (const command& each : all_commands()) {
    command_facts facts{std::string{each.name}, std::string{each.summary}, {}, {}};
    command_line line{facts.flags};
    each.run(line);
    if (each.run == completions) facts.arguments = {"bash", "zsh", "fish"};
    names.push_back(facts.name);
    all.push_back(std::move(facts));
  }
  all.push_back({"help", "Print the help of a command", {}, names});
  return all;
}

std::string listed(const words& items, std::string_view between = " ") {
  std::string text;
  for (const std::string& item : items) text.append(text.empty() ? "" : between).append(item);
  return text;
}

/// With a backslash before each of the `special` characters.
std::string guarded(std::string_view text, std::string_view special) {
  std::string made;
  for (const char letter : text) {
    if (special.find(letter) != std::string_view::npos) made += '\\';
    made += letter;
  }
  return made;
}

/// The same quotes serve bash, zsh and fish.
std::string in_double_quotes(std::string_view text) { return '"' + guarded(text, R"("\$)") + '"'; }

std::string for_bash(const tool_facts& commands) {
  // It also runs in the bash 3.2 of macOS, and without the package bash-completion.
  std::string text = R"script(_hashbound() {
  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD-1]}
  local flags= words= files= command=${COMP_WORDS[1]}
  # bash splits --flag=value at the sign.
  if [[ $current == = ]]; then
    current=
  elif [[ $previous == = ]]; then
    previous=${COMP_WORDS[COMP_CWORD-2]}
  fi
  ((COMP_CWORD > 1)) || command=
  case $command:$previous in
)script";
  words names;
  for (const command_facts& each : commands) {
    words flags;
    for (const flag_facts& flag : each.flags) {
      flags.insert(flags.end(), flag.names.begin(), flag.names.end());
      if (flag.placeholder.empty()) continue;
      text += "    " + each.name + ':' + listed(flag.names, '|' + each.name + ':') + ") ";
      text += flag.takes_a_file() ? "files=1" : "words=" + in_double_quotes(listed(flag.choices));
      text += " ;;\n";
    }
    text += "    " + each.name + ":*) flags=" + in_double_quotes(listed(flags)) + ' ';
    text +=
        each.arguments.empty() ? "files=1" : "words=" + in_double_quotes(listed(each.arguments));
    text += " ;;\n";
    names.push_back(each.name);
  }
  return text + "    :*) flags=\"--help --version\" words=" + in_double_quotes(listed(names)) +
         R"script( ;;
  esac
  if [[ $current == -* && $flags ]]; then
    words=$flags files=
  fi
  COMPREPLY=($(compgen -W "$words" -- "$current"))
  # Where there is no reply, bash offers files, unless it is told not to.
  [[ $files ]] || compopt +o default 2>/dev/null
  return 0
}
complete -o default -F _hashbound hashbound
)script";
}

std::string zsh_action(const words& choices, bool takes_a_file) {
  if (!choices.empty()) return '(' + listed(choices) + ')';
  return takes_a_file ? "_files" : " ";
}

std::string for_zsh(const tool_facts& commands) {
  std::string names;
  std::string cases;
  for (const command_facts& each : commands) {
    names += "    " + in_double_quotes(each.name + ':' + each.summary) + '\n';
    cases += "    " + each.name + ") _arguments -S \\\n";
    for (const flag_facts& flag : each.flags) {
      for (const std::string& name : flag.names) {
        std::string spec = '*' + name;
        if (!flag.placeholder.empty()) spec += name.starts_with("--") ? '=' : '+';
        spec += '[' + guarded(flag.help, R"([]:\)") + ']';
        if (!flag.placeholder.empty())
          spec += ':' + flag.placeholder + ':' + zsh_action(flag.choices, flag.takes_a_file());
        cases += "      " + in_double_quotes(spec) + " \\\n";
      }
    }
    cases +=
        "      " + in_double_quotes("*:argument:" + zsh_action(each.arguments, true)) + " ;;\n";
  }
  return "#compdef hashbound\n\n_hashbound() {\n  local -a subcommands=(\n" + names + R"script(  )
  if ((CURRENT == 2)); then
    [[ $PREFIX == -* ]] && compadd -- --help --version || _describe command subcommands
    return
  fi
  shift words
  ((CURRENT--))
  case $words[1] in
)script" +
         cases +
         R"script(  esac
}

# This file may be found in fpath, or be sourced.
if [[ $funcstack[1] == _hashbound ]]; then
  _hashbound "$@"
else
  compdef _hashbound hashbound
fi
)script";
}

std::string for_fish(const tool_facts& commands) {
  // A file may have a command's name, so only the first word counts.
  std::string text = R"script(function __hashbound_runs
    set -l words (commandline -opc)
    test "$words[2]" = "$argv[1]"
end
complete -c hashbound -n __hashbound_runs -f -l help -d "List the commands"
complete -c hashbound -n __hashbound_runs -f -l version -d "Print the version"
)script";
  for (const command_facts& each : commands) {
    text += "complete -c hashbound -n __hashbound_runs -f -a " + each.name + " -d " +
            in_double_quotes(each.summary) + '\n';
    const std::string start = "complete -c hashbound -n \"__hashbound_runs " + each.name + '"';
    if (!each.arguments.empty())
      text += start + " -f -a " + in_double_quotes(listed(each.arguments)) + '\n';
    for (const flag_facts& flag : each.flags) {
      text += start;
      for (const std::string& name : flag.names)
        text += name.starts_with("--") ? " -l " + name.substr(2) : " -s " + name.substr(1);
      if (!flag.placeholder.empty()) text += flag.takes_a_file() ? " -r" : " -x";
      if (!flag.choices.empty()) text += " -a " + in_double_quotes(listed(flag.choices));
      text += " -d " + in_double_quotes(flag.help) + '\n';
    }
  }
  return text;
}

}  // namespace

exit_status completions(command_line& line) {
  std::string shell;
  line.required("SHELL", shell, "bash, zsh or fish");
  if (!line.parse(R"script(  eval "$(hashbound completions bash)"    # in ~/.bashrc
  eval "$(hashbound completions zsh)"     # in ~/.zshrc, after compinit
  hashbound completions fish > ~/.config/fish/completions/hashbound.fish)script")) {
    return found;
  }
  using writer = std::string (*)(const tool_facts&);
  try {
    print(parse_choice<writer>(
        shell, {{"bash", for_bash}, {"zsh", for_zsh}, {"fish", for_fish}})(list_commands()));
  } catch (const unknown_choice& expected) {
    throw std::invalid_argument{"SHELL is " + std::string{expected.what()} + ", not " +
                                detail::in_quotes(shell)};
  }
  return found;
}

}  // namespace hashbound::cli
