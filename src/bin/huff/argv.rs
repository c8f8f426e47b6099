//! What has to be read from the words of the command line before clap takes them apart.

use std::ffi::OsString;

use clap::Command;

/// Levels from this one up mean `--best`.
const FIRST_BEST_LEVEL: u64 = 7;

/// Rewrites each level to `-1` or `-9`. clap would read `-12` as `-1 -2`, and refuse `-10`.
pub fn join_levels(words: &mut [OsString], command: &Command) {
    let with_value = command.get_arguments().filter(|arg| arg.get_action().takes_values());
    let value_flags: Vec<char> = with_value.filter_map(|arg| arg.get_short()).collect();
    for word in words.iter_mut().skip(1).take_while(|word| *word != "--") {
        if let Some(text) = word.to_str().filter(|it| it.starts_with('-') && !it.starts_with("--"))
        {
            // In `-kT12`, the digits are the value of `-T`.
            let (flags, value) = text.split_at(text.find(&*value_flags).unwrap_or(text.len()));
            *word = (one_digit_levels(flags) + value).into();
        }
    }
}

fn one_digit_levels(mut flags: &str) -> String {
    let mut rewritten = String::new();
    while let Some(start) = flags.find(|c: char| c.is_ascii_digit()) {
        let rest = flags[start..].trim_start_matches(|c: char| c.is_ascii_digit());
        let level = flags[start..flags.len() - rest.len()].parse().unwrap_or(u64::MAX);
        rewritten.extend([&flags[..start], if level < FIRST_BEST_LEVEL { "1" } else { "9" }]);
        flags = rest;
    }
    rewritten + flags
}

/// The number in `--arithmetic 2`, which names a file but was probably meant as the order.
pub fn stray_order(words: &[OsString]) -> Option<String> {
    let options = words.split(|word| word == "--").next()?;
    let is_number = |word: &&str| word.parse::<u8>().is_ok();
    let mut followers = options.windows(2).filter(|pair| pair[0] == "--arithmetic");
    followers.find_map(|pair| pair[1].to_str().filter(is_number)).map(str::to_owned)
}
