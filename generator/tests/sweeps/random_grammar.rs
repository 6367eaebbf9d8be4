//! Random grammars with every form of the notation. Each token is one letter.

use fastrand::Rng;

const MAX_NONTERMINALS: usize = 4;
const MAX_TOKENS: u8 = 12;
const MAX_TOKENS_WITH_LOOKAHEAD: u8 = 3;
const LEVELS: [&str; 4] = ["%right", "%left", "%nonassoc", "%left"];

#[derive(Clone, Debug, PartialEq)]
pub enum Symbol {
    Token(char),
    Nonterminal(usize),
    /// `[symbols]`, or `[symbols]!` if it is greedy.
    Optional {
        symbols: Vec<Symbol>,
        is_greedy: bool,
    },
}

#[derive(Clone, Debug)]
pub struct Alternative {
    pub symbols: Vec<Symbol>,
    /// Its place in [`LEVELS`], which counts only if it is an operator.
    level: usize,
}

#[derive(Clone, Debug)]
pub enum Rule {
    Choice(Vec<Alternative>),
    List { round: Vec<Symbol>, separator: Option<char>, may_be_empty: bool },
}

#[derive(Clone, Debug)]
pub struct RandomGrammar {
    /// By nonterminal. The first is the start symbol.
    pub rules: Vec<Rule>,
    pub tokens: Vec<char>,
    is_whole_file: bool,
    has_lookahead: bool,
}

struct Builder {
    random: Rng,
    nonterminal_count: usize,
    token_count: u8,
    is_extended: bool,
    has_lookahead: bool,
}

impl Builder {
    fn one_in(&mut self, chances: usize) -> bool {
        self.random.usize(..chances) == 0
    }

    /// Without `%lookahead`, most tokens are new, or else few grammars would be LL(1).
    fn token(&mut self) -> char {
        let max_tokens = if self.has_lookahead { MAX_TOKENS_WITH_LOOKAHEAD } else { MAX_TOKENS };
        if self.token_count == max_tokens || self.token_count > 0 && self.one_in(4) {
            return char::from(b'a' + self.random.u8(..self.token_count));
        }
        self.token_count += 1;
        char::from(b'a' + self.token_count - 1)
    }

    /// `is_first` makes a token likelier, which avoids most left recursion.
    fn plain_symbol(&mut self, is_first: bool) -> Symbol {
        if self.one_in(if is_first { 6 } else { 2 }) {
            Symbol::Nonterminal(self.random.usize(..self.nonterminal_count))
        } else {
            Symbol::Token(self.token())
        }
    }

    fn symbol(&mut self, is_first: bool) -> Symbol {
        if !self.is_extended || !self.one_in(6) {
            return self.plain_symbol(is_first);
        }
        let symbols = (0..self.random.usize(1..=2)).map(|place| self.plain_symbol(place == 0)).collect();
        Symbol::Optional { symbols, is_greedy: self.random.bool() }
    }

    fn symbols(&mut self, lengths: std::ops::RangeInclusive<usize>) -> Vec<Symbol> {
        (0..self.random.usize(lengths)).map(|place| self.symbol(place == 0)).collect()
    }

    /// An infix, prefix or postfix operator of the nonterminal `owner`.
    fn operator(&mut self, owner: usize) -> Vec<Symbol> {
        let (sign, operand) = (self.symbols(1..=2), vec![Symbol::Nonterminal(owner)]);
        match self.random.usize(..4) {
            0 => [sign, operand].concat(),
            1 => [operand, sign].concat(),
            _ => [operand.clone(), sign, operand].concat(),
        }
    }

    fn rule(&mut self, owner: usize) -> Rule {
        if self.one_in(5) {
            let round = self.symbols(1..=2);
            let separator = self.random.bool().then(|| self.token());
            return Rule::List { round, separator, may_be_empty: !self.is_extended || self.random.bool() };
        }
        let mut sides: Vec<_> = (0..self.random.usize(1..=2)).map(|_| self.symbols(1..=3)).collect();
        if self.is_extended && self.one_in(if owner == 0 { 2 } else { 4 }) {
            for _ in 0..self.random.usize(1..=3) {
                sides.push(self.operator(owner));
            }
        } else if self.one_in(2) {
            sides.insert(self.random.usize(..=sides.len()), Vec::new());
        }
        let alternative = |symbols| Alternative { symbols, level: self.random.usize(..LEVELS.len()) };
        Rule::Choice(sides.into_iter().map(alternative).collect())
    }
}

impl RandomGrammar {
    /// Unless it `is_extended`, it keeps to PLCC's notation.
    pub fn new(seed: u64, is_extended: bool) -> RandomGrammar {
        RandomGrammar::build(seed, is_extended, false)
    }

    /// A grammar with `%lookahead`, and so few tokens that many of its ways begin alike.
    pub fn with_lookahead(seed: u64) -> RandomGrammar {
        RandomGrammar::build(seed, true, true)
    }

    fn build(seed: u64, is_extended: bool, has_lookahead: bool) -> RandomGrammar {
        let mut random = Rng::with_seed(seed);
        let nonterminal_count = random.usize(1..=MAX_NONTERMINALS);
        let is_whole_file = is_extended && random.bool();
        let mut builder = Builder { random, nonterminal_count, token_count: 0, is_extended, has_lookahead };
        let rules = (0..nonterminal_count).map(|owner| builder.rule(owner)).collect();
        let tokens = ('a'..).take(builder.token_count.max(1).into()).collect();
        RandomGrammar { rules, tokens, is_whole_file, has_lookahead }
    }

    /// The alternatives that begin or end with their own nonterminal, each with its class.
    pub fn operators(&self) -> Vec<(String, &Alternative)> {
        let mut operators = Vec::new();
        for (owner, rule) in self.rules.iter().enumerate() {
            let Rule::Choice(alternatives) = rule else { continue };
            for (number, alternative) in alternatives.iter().enumerate() {
                if let [first, .., last] = &alternative.symbols[..]
                    && [first, last].contains(&&Symbol::Nonterminal(owner))
                    && alternatives.len() > 1
                {
                    operators.push((format!("C{owner}x{number}"), alternative));
                }
            }
        }
        operators
    }

    pub fn spec(&self) -> String {
        let mut spec = "%notation plcc\nskip SPACE '\\s+'\n".to_owned();
        for &token in &self.tokens {
            spec += &format!("token {} '{token}'\n", token_name(token));
        }
        spec += if self.is_whole_file { "%\n%whole-file\n" } else { "%\n" };
        if self.has_lookahead {
            spec += "%lookahead\n";
        }
        for (owner, rule) in self.rules.iter().enumerate() {
            spec += &rule_lines(owner, rule);
        }
        for (level, directive) in LEVELS.iter().enumerate() {
            let on_level = self.operators().into_iter().filter(|(_, operator)| operator.level == level);
            let classes: Vec<String> = on_level.map(|(class, _)| class).collect();
            if !classes.is_empty() {
                spec += &format!("{directive} {}\n", classes.join(" "));
            }
        }
        spec
    }

    /// A sentence of the grammar, unless the random choices make it longer than `max_length`.
    pub fn random_sentence(&self, random: &mut Rng, max_length: usize) -> Option<String> {
        let (mut sentence, mut waiting) = (String::new(), vec![Symbol::Nonterminal(0)]);
        for _ in 0..20 * max_length {
            let parts = match waiting.pop() {
                None => return Some(sentence).filter(|it| it.len() <= max_length),
                Some(Symbol::Token(token)) => {
                    sentence.push(token);
                    continue;
                }
                Some(Symbol::Optional { .. }) if random.bool() => continue,
                Some(Symbol::Optional { symbols, .. }) => symbols,
                Some(Symbol::Nonterminal(index)) => self.rules[index].random_expansion(random),
            };
            waiting.extend(parts.into_iter().rev());
        }
        None
    }
}

impl Rule {
    fn random_expansion(&self, random: &mut Rng) -> Vec<Symbol> {
        match self {
            Rule::Choice(alternatives) => alternatives[random.usize(..alternatives.len())].symbols.clone(),
            Rule::List { round, separator, may_be_empty } => {
                let rounds = vec![round.clone(); random.usize(usize::from(!may_be_empty)..3)];
                rounds.join(separator.map(Symbol::Token).as_slice())
            }
        }
    }
}

fn token_name(token: char) -> char {
    token.to_ascii_uppercase()
}

fn rule_lines(owner: usize, rule: &Rule) -> String {
    match rule {
        Rule::Choice(only) if only.len() == 1 => {
            format!("<n{owner}> ::={}\n", right_side(&only[0].symbols, "f"))
        }
        Rule::Choice(alternatives) => {
            let line = |(number, alternative): (usize, &Alternative)| {
                format!("<n{owner}>:C{owner}x{number} ::={}\n", right_side(&alternative.symbols, "f"))
            };
            alternatives.iter().enumerate().map(line).collect()
        }
        Rule::List { round, separator, may_be_empty } => {
            let arrow = if *may_be_empty { "**=" } else { "++=" };
            let separator = separator.map(|token| format!(" +{}", token_name(token))).unwrap_or_default();
            format!("<n{owner}> {arrow}{}{separator}\n", right_side(round, "f"))
        }
    }
}

/// Every second token is kept in a field. The fields' names begin with `field`.
fn right_side(symbols: &[Symbol], field: &str) -> String {
    let written = symbols.iter().enumerate().map(|(place, symbol)| match symbol {
        Symbol::Token(token) if place % 2 == 0 => format!(" {}", token_name(*token)),
        Symbol::Token(token) => format!(" <{}>{field}{place}", token_name(*token)),
        Symbol::Nonterminal(index) => format!(" <n{index}>{field}{place}"),
        Symbol::Optional { symbols, is_greedy } => {
            let inside = right_side(symbols, &format!("o{place}x"));
            format!(" [{inside}]{}", if *is_greedy { "!" } else { "" })
        }
    });
    written.collect()
}
