# shellcheck shell=bash
# Bash's completion for tcleval and tclevald. The flags come from --help.

_tcleval_offer() {
  local word
  for word in "$@"; do
    [[ $word != "${COMP_WORDS[COMP_CWORD]}"* ]] || COMPREPLY+=("$word")
  done
}

_tcleval_offer_lines() {
  local lines
  mapfile -t lines
  _tcleval_offer "${lines[@]}"
}

_tcleval() {
  local program=$1 word=$2 previous=$3 verb
  verb=" ${COMP_WORDS[*]:1:COMP_CWORD-1} "
  COMPREPLY=()
  if [[ $word == -* ]]; then
    _tcleval_offer_lines < <("$program" --help | sed -nE 's/^  (-., ?)?(--[a-z-]+).*/\2/p')
  elif [[ $previous == --session || $verb =~ \ sessions\ (delete|interrupt|fork|export)\  ]]; then
    _tcleval_offer_lines < <("$program" sessions list 2>/dev/null | sed '1d; s/ .*//')
  else
    case $previous in
      sessions) _tcleval_offer list create delete interrupt fork export import ;;
      --log-format) _tcleval_offer text json ;;
      --*log-level) _tcleval_offer debug info warning error off ;;
      --mount | --package-path | --upload)
        compopt -o filenames
        mapfile -t COMPREPLY < <(compgen -d -- "$word")
        ;;
      *)
        compopt -o filenames
        mapfile -t COMPREPLY < <(compgen -f -- "$word")
        [[ $program == *tclevald ]] || _tcleval_offer sessions health
        ;;
    esac
  fi
}

complete -F _tcleval tcleval tclevald
